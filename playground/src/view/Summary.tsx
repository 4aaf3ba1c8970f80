/** The few figures that stay in view: the cost, the hull value, and each rule's price and uplift. */

import { dot, sum } from "../arrays";
import { amount, money } from "../format";
import type { Market } from "../model/market";
import { isWide, RULE_NAMES, type Rule, type RuleKey } from "../state/scene";
import type { Result } from "../state/useSolver";

interface SummaryProps {
  result?: Result;
  rules: Rule[];
  /** Whether the result is for the market as it now stands. */
  current: boolean;
  withOwn: boolean;
}

export function Summary({ result, rules, current, withOwn }: SummaryProps) {
  const figure = (name: string, value: number | undefined, format = money) => (
    <output name={name} aria-live="off" data-value={current ? value : undefined}>
      {value === undefined ? "–" : format(value)}
    </output>
  );
  const keys: RuleKey[] = withOwn ? ["lmp", "convhp", "own"] : ["lmp", "convhp"];
  const tiles = keys.map((key) => {
    const rule = rules.find((rule) => rule.key === key);
    const price = rule && result && meanPrice(rule, result.market);
    const varies = rule?.prices.flat().some((other) => Math.abs(other - (price ?? 0)) > 0.005);
    return (
      <div key={key} class={`tile ${key}`}>
        <dt>
          {RULE_NAMES[key]}
          {varies && <small> mean</small>}
          {rule?.ranges?.flat().some(isWide) && <small class="flag">not unique</small>}
        </dt>
        <dd>
          {figure(`${key}_price`, price, amount)} <small>$/MWh</small>
        </dd>
        <dd class="second">uplift {figure(`${key}_uplift`, rule?.uplift)}&nbsp;$</dd>
      </div>
    );
  });
  const gap = result && result.schedule.cost - result.hullValue;
  return (
    <dl class="summary solved">
      <div class="tile">
        <dt>Cost</dt>
        <dd>
          {figure("cost", result?.schedule.cost)} <small>$</small>
        </dd>
        <dd class="second">of the schedule</dd>
      </div>
      <div class="tile">
        <dt>Hull value</dt>
        <dd>
          {figure("hull_value", result?.hullValue)} <small>$</small>
        </dd>
        <dd class="second">gap {figure("gap", gap)}&nbsp;$</dd>
      </div>
      {tiles}
    </dl>
  );
}

/** Weighted by the load, where there is any. */
function meanPrice(rule: Rule, market: Market): number {
  const prices = rule.prices.flat();
  const loads = market.demand.flat().map((mw) => Math.max(mw, 0));
  return sum(loads) > 0 ? dot(prices, loads) / sum(loads) : sum(prices) / prices.length;
}
