import { readFileSync } from "node:fs";
import { join } from "node:path";
import Ajv from "ajv";

const UNCHECKED = {
  checkRequest: (route, _query, body) =>
    route.startsWith("POST") && JSON.stringify(body) === "{}" ? "is empty" : undefined,
  completeAnswer: (_route, _status, body) => body,
};

/** The package @octokit/openapi takes 400 MB, so it is no dependency, and GITHUB_OPENAPI_PATH names its folder. */
export function loadDescriptions(products) {
  const folder = process.env.GITHUB_OPENAPI_PATH;
  if (folder) return products.map((product) => loadDescription(join(folder, `generated/${product}.json`)));
  process.stderr.write(
    "Skipping the checks against GitHub's API description: GITHUB_OPENAPI_PATH does not name the folder of @octokit/openapi.\n",
  );
  return [UNCHECKED];
}

/** Checks requests and answers against GitHub's OpenAPI description of one product. */
function loadDescription(file) {
  const { paths, components } = JSON.parse(readFileSync(file, "utf8"));
  const follow = ({ $ref, allOf, ...own }) => {
    if ($ref)
      return follow(
        $ref
          .split("/")
          .slice(2)
          .reduce((part, key) => part[key], components),
      );
    const merge = (all, part) => ({ ...part, ...all, properties: { ...all.properties, ...part.properties } });
    return allOf ? allOf.map(follow).reduce(merge, own) : own;
  };

  /** As JSON Schema, which has neither `nullable` nor these references. */
  const convert = (node) => {
    const { nullable, properties, items, oneOf, anyOf = oneOf, type, required, enum: values } = follow(node);
    // The description requires a few fields that it does not describe.
    const described = properties && { ...Object.fromEntries((required ?? []).map((key) => [key, {}])), ...properties };
    const entries = described && Object.entries(described).map(([key, value]) => [key, convert(value)]);
    const parts = { type, required, enum: values, anyOf: anyOf?.map(convert) };
    const closed = entries && { properties: Object.fromEntries(entries), additionalProperties: entries.length === 0 };
    const schema = JSON.parse(JSON.stringify({ ...parts, ...closed, items: items && convert(items) }));
    return nullable ? { anyOf: [schema, { type: "null" }] } : schema;
  };
  const ajv = new Ajv({ strict: false });
  const validators = new Map();
  const faultOf = (schema, value) => {
    if (!validators.has(schema)) validators.set(schema, ajv.compile(convert(schema)));
    return validators.get(schema)(value) ? undefined : ajv.errorsText(validators.get(schema).errors);
  };

  /** Adds the required fields that the stand-in has no use for. */
  const complete = (node, value) => {
    const schema = follow(node);
    const choices = schema.oneOf ?? schema.anyOf;
    if (value === null || (value === undefined && schema.nullable)) return null;
    if (choices) return complete(choices.find((each) => follow(each).type === typeof value) ?? choices[0], value);
    if (schema.type === "array") return (value ?? []).map((each) => complete(schema.items, each));
    if (schema.type !== "object") return value ?? schema.enum?.[0] ?? { string: "", boolean: false }[schema.type] ?? 0;
    const keys = new Set([
      ...(schema.required ?? []),
      ...Object.keys(value ?? {}).filter((key) => value[key] !== undefined),
    ]);
    return Object.fromEntries([...keys].map((key) => [key, complete(schema.properties[key] ?? {}, value?.[key])]));
  };

  const operationOf = (route) => paths[route.split(" ")[1]][route.split(" ")[0].toLowerCase()];
  return {
    /** What is wrong with a request, if anything. */
    checkRequest(route, query, body) {
      const { parameters = [], requestBody } = operationOf(route);
      for (const [name, value] of query) {
        const schema = parameters.map(follow).find((each) => each.in === "query" && each.name === name)?.schema;
        const fault = schema ? faultOf(schema, schema.type === "integer" ? Number(value) : value) : "is unknown";
        if (fault) return `${name}: ${fault}`;
      }
      return body && faultOf(requestBody.content["application/json"].schema, body);
    },
    completeAnswer(route, status, body) {
      const { schema } = follow(operationOf(route).responses[status]).content["application/json"];
      const whole = complete(schema, body);
      const fault = faultOf(schema, whole);
      if (fault) throw new Error(`The answer is wrong: ${fault}`);
      return whole;
    },
  };
}
