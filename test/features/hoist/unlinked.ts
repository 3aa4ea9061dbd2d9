export const pom = (name, more = "", version = "1.0") => ({
  "pom.xml": `<project>\n<modelVersion>4.0.0</modelVersion>\n<groupId>acme</groupId><artifactId>${name}</artifactId><version>${version}</version>\n<packaging>pom</packaging>\n${more}</project>\n`,
});

export const mavenUse = (name, version, more = "") =>
  `<dependency><groupId>acme</groupId><artifactId>${name}</artifactId><version>${version}</version>${more}</dependency>`;
