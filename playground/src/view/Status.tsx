/** One line on how things stand: what is wrong, that the solver is at work, or what it proved. */

import type { Draft, Problem } from "../case/draft";
import { amount, listed } from "../format";
import type { Range } from "../model/pricing";
import { isWide, type Rule } from "../state/scene";
import type { Ending, Result } from "../state/useSolver";

interface StatusProps {
  draft: Draft;
  problems: Problem[];
  ending?: Ending;
  result?: Result;
  rules: Rule[];
  stop(): void;
  retry(): void;
}

export function Status(props: StatusProps) {
  return (
    <p class="status" role="status">
      <Words {...props} />
    </p>
  );
}

function Words({ draft, problems, ending, result, rules, stop, retry }: StatusProps) {
  const button = (words: string, act: () => void) => (
    <button type="button" onClick={act}>
      {words}
    </button>
  );
  if (problems.length > 0) {
    const [{ place, message }] = problems;
    return (
      <span class="trouble">
        {ending?.kind === "infeasible" ? "The market is infeasible. " : ownerOf(place, draft)}
        {message} {button("Go there", () => document.getElementById(place)?.focus())}
      </span>
    );
  }
  if (!ending) return <span class="working">Solving… {button("Stop", stop)}</span>;
  if (ending.kind === "stopped") {
    return (
      <span class="trouble">
        Stopped, so this market has no result. {button("Solve it after all", retry)}
      </span>
    );
  }
  if (ending.kind !== "solved" || !result) {
    const reason = ending.kind === "failed" ? ending.reason : "it seems infeasible, but only just";
    return (
      <span class="trouble">
        The solver could prove no result: {reason}. Very large numbers beside very small ones can
        cause this. You can download the case, and run convhp solve on it.
      </span>
    );
  }
  return <span>The schedule and the prices are proven optimal. {uniqueness(result, rules)}</span>;
}

function ownerOf(place: string, draft: Draft): string {
  const [kind, index] = place.split("-");
  const owners = { unit: draft.units, bus: draft.buses, line: draft.lines }[kind];
  const name = owners?.[Number(index)].name.trim();
  return name && (kind !== "bus" || draft.buses.length > 1) ? `${name}: ` : "";
}

function uniqueness(result: Result, rules: Rule[]): string {
  if (result.ranges === undefined) return "Checking whether they are unique…";
  if (result.ranges === "unknown") return "The solver could not tell whether they are unique.";
  const sentences = rules.flatMap(({ key, ranges = [] }) => {
    if (!ranges.flat().some(isWide)) return [];
    const name = key === "lmp" ? "The LMP" : "The convex hull price";
    return [`${name} is not unique${whereWide(result.draft, ranges)}.`];
  });
  return sentences.join(" ") || "Each price is unique.";
}

function whereWide(draft: Draft, ranges: Range[][]): string {
  if (draft.hours.length > 1) {
    const hours = draft.hours.filter((_, t) => ranges.some((bus) => isWide(bus[t])));
    if (hours.length > 4) return ` in ${hours.length} hours`;
    return ` in ${hours.length > 1 ? "hours" : "hour"} ${listed(hours.map(String))}`;
  }
  if (draft.lines.length === 0) return `: it may be ${rangeText(ranges[0][0])}`;
  const buses = draft.buses.filter((_, n) => isWide(ranges[n][0]));
  return ` at ${listed(buses.map((bus) => bus.name))}`;
}

export function rangeText([low, high]: Range): string {
  if (low === -Infinity) return high === Infinity ? "anything" : `${amount(high)} or less`;
  return high === Infinity ? `${amount(low)} or more` : `${amount(low)} to ${amount(high)}`;
}
