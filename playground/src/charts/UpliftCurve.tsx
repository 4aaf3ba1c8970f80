/** One hour and one bus: what each unit gives up by obeying, at every price. */

import { clamp, sum, upTo } from "../arrays";
import { amount } from "../format";
import { slope } from "../model/convex";
import { unitHull } from "../model/one_hour";
import { profitOf } from "../model/response";
import { isWide, type Rule, type Solved, useSteady } from "../state/scene";
import { Handle } from "./Handle";
import {
  type Area,
  across,
  extent,
  Legend,
  Plot,
  pathOf,
  type Scale,
  upwards,
  XAxis,
  YAxis,
} from "./Plot";

export function UpliftCurve({ result, rules, own }: Solved) {
  const hulls = result.market.units.map(unitHull);
  const locs = (price: number) =>
    hulls.map((hull, i) => {
      const best = Math.max(...hull.map(({ mw, cost }) => price * mw - cost));
      return best - profitOf(result.schedule.plans[i], [price]);
    });
  const kinks = hulls.flatMap((hull) => hull.slice(1).map((end, k) => slope(hull[k], end)));
  const marked = [...rules.map((rule) => rule.prices[0][0]), own?.prices[0][0] ?? 0];
  // The kinks keep the axis still as the load moves, but a far one would flatten the rest.
  const reach = 5 * Math.max(12, ...marked.map(Math.abs));
  const near = kinks.filter((price) => Math.abs(price) <= reach);
  const prices = useSteady(extent([10, ...marked, ...near, own ? -0.001 : 0], 0.2));
  const sampled = [...prices, ...kinks.map((price) => clamp(price, ...prices))].sort(
    (a, b) => a - b,
  );
  const uplifts = extent(prices.map((price) => sum(locs(price))));

  const draw = (area: Area) => {
    const x = across(area, prices);
    const y = upwards(area, uplifts);
    const edge = (count: number) =>
      sampled.map((price): [number, number] => [x(price), y(sum(locs(price).slice(0, count)))]);
    return (
      <g class="solved">
        <YAxis area={area} scale={y} title="Uplift ($)" />
        <XAxis area={area} scale={x} title="Price ($/MWh)" />
        {upTo(hulls.length).map((i) => (
          <path
            key={i}
            class="area"
            fill={result.draft.units[i].colour}
            d={pathOf([...edge(i + 1), ...edge(i).reverse()])}
          />
        ))}
        <path class="line thin own" d={pathOf(edge(hulls.length))} />
        {rules.map((rule) => (
          <RuleMark key={rule.key} rule={rule} area={area} x={x} y={y} />
        ))}
        {own && (
          <Handle
            label="Your price"
            unit="$/MWh"
            value={own.prices[0][0]}
            scale={x}
            at={area.top + 8}
            onChange={(price) => own.set(0, 0, price)}
          />
        )}
      </g>
    );
  };
  const keys = result.draft.units.map(({ name, colour }) => ({ label: name, colour }));
  return (
    <figure>
      <h3>What each price would cost in uplift</h3>
      <Legend keys={keys} />
      <Plot label="Each unit's LOC at every price, stacked" height={290} draw={draw} />
      <figcaption>
        {own && "Drag your price. "}Each band is a unit's LOC: the profit that it gives up by
        obeying. The convex hull price is where they add up to the least.
      </figcaption>
    </figure>
  );
}

function RuleMark({ rule, area, x, y }: { rule: Rule; area: Area; x: Scale; y: Scale }) {
  const price = rule.prices[0][0];
  const range = rule.ranges?.[0][0];
  const [least, most] = x.domain();
  const [left, right] = range?.map((end) => x(clamp(end, least, most))) ?? [];
  // The two labels have a level each, so that equal prices do not hide each other.
  const top = area.top + { own: 8, lmp: 42, convhp: 66 }[rule.key];
  const at = clamp(x(price), area.left, area.right);
  const nearEnd = at > area.right - 90;
  return (
    <g class={rule.key}>
      {range && isWide(range) && (
        <rect class="band" x={left} y={top + 5} width={right - left} height={6} />
      )}
      <line class="guide" x1={at} x2={at} y1={top - 10} y2={area.bottom} />
      <circle class="mark" cx={at} cy={y(rule.uplift)} r={5} />
      {rule.key !== "own" && (
        <text class={nearEnd ? "note end" : "note start"} x={at + (nearEnd ? -5 : 5)} y={top + 1}>
          {rule.name} {amount(price)}
        </text>
      )}
    </g>
  );
}
