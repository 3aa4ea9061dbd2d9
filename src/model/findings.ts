import type { Repair, Warning } from "../report/report.js";

/** What is worth telling about one source, or about the whole run. Each source has its own, so their order is fixed. */
export class Findings {
  readonly warnings: Warning[] = [];
  readonly repairs: Repair[] = [];
  signaturesRemoved = 0;

  constructor(private readonly repo?: string) {}

  warn(code: string, message: string, repo = this.repo): void {
    this.warnings.push({ code, repo, message });
  }

  repaired(object: string, what: string): void {
    this.repairs.push({ repo: this.repo ?? "", object, what });
  }
}
