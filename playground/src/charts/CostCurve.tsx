/** One hour and one bus: the least cost of each load, its convex hull, and the schedule beneath. */

import { useMemo } from "preact/hooks";
import { sum } from "../arrays";
import { amount, dollars, matters } from "../format";
import { costCurve, endsOf, marketHull, type Piece } from "../model/one_hour";
import { type Scene, useSteady } from "../state/scene";
import type { Result } from "../state/useSolver";
import { Handle } from "./Handle";
import {
  type Area,
  across,
  extent,
  Legend,
  Plot,
  pathOf,
  type Scale,
  shortened,
  upwards,
  XAxis,
  YAxis,
} from "./Plot";

export function CostCurve({ market, result, setLoad }: Scene) {
  const units = JSON.stringify(market.units);
  const pieces = useMemo(() => costCurve(market.units), [units]);
  const hull = marketHull(market.units);
  const load = market.demand[0][0];
  const corners = [...hull, ...(pieces ?? []).flatMap(endsOf)];
  const loads = useSteady(extent([load, ...corners.map(({ mw }) => mw)], 0.02));
  const costs = extent(corners.map(({ cost }) => cost));

  const draw = (area: Area) => {
    const x = across(area, loads);
    const y = upwards(area, costs);
    return (
      <>
        <YAxis area={area} scale={y} title="Cost ($)" />
        <XAxis area={area} scale={x} title="" />
        <path class="line convhp" d={pathOf(hull.map(({ mw, cost }) => [x(mw), y(cost)]))} />
        {pieces?.map((piece) => (
          <CostPiece key={`${piece.from} ${piece.to}`} piece={piece} x={x} y={y} />
        ))}
        <line class="guide" x1={x(load)} x2={x(load)} y1={area.top + 8} y2={area.bottom} />
        {result && <Gap result={result} x={x} y={y} />}
        {result && <Outputs result={result} x={x} top={area.bottom + 24} />}
        <g class="axis">
          <text class="end" x={area.right} y={area.bottom + 57}>
            Load (MW)
          </text>
        </g>
        <Handle
          label="Load"
          unit="MW"
          value={load}
          scale={x}
          at={area.top + 8}
          least={0}
          onChange={(mw) => setLoad(0, 0, mw)}
        />
      </>
    );
  };
  return (
    <figure>
      <h3>The cost curve and its hull</h3>
      <Legend
        keys={[
          {
            label: pieces ? "least cost" : "least cost: too many pieces to draw",
            look: "line own",
          },
          { label: "convex hull", look: "line convhp" },
        ]}
      />
      <Plot label="The least cost of each load, and its hull" height={290} below={62} draw={draw} />
      <figcaption>
        Drag the load. The LMP is the slope of the cost curve there, and the convex hull price is
        the slope of the hull. The bar below is the schedule.
      </figcaption>
    </figure>
  );
}

interface Scales {
  x: Scale;
  y: Scale;
}

function CostPiece({ piece, x, y }: Scales & { piece: Piece }) {
  const ends = endsOf(piece).map(({ mw, cost }): [number, number] => [x(mw), y(cost)]);
  return <path class={piece.from === piece.to ? "line point own" : "line own"} d={pathOf(ends)} />;
}

/** The duality gap, between the two curves at the load. */
function Gap({ result, x, y }: Scales & { result: Result }) {
  const { cost } = result.schedule;
  const gap = cost - result.hullValue;
  const at = x(result.market.demand[0][0]);
  const nearEnd = at > x.range()[1] - 80;
  return (
    <g class="solved">
      <line class="gap" x1={at} x2={at} y1={y(cost)} y2={y(result.hullValue)} />
      <circle class="mark convhp" cx={at} cy={y(result.hullValue)} r={4.5} />
      <circle class="mark own" cx={at} cy={y(cost)} r={4.5} />
      <text
        class={nearEnd ? "note end" : "note start"}
        x={at + (nearEnd ? -9 : 9)}
        y={Math.max(y(cost - gap / 2) + 4, y(cost) + 14)}
      >
        {matters(gap) ? `gap ${dollars(gap)}` : "no gap"}
      </text>
    </g>
  );
}

function Outputs({ result, x, top }: { result: Result; x: Scale; top: number }) {
  const outputs = result.schedule.plans.map((plan) => plan.output[0]);
  const bars = result.draft.units.map(({ name, colour }, i) => {
    const left = x(sum(outputs.slice(0, i)));
    const width = x(outputs[i]) - x(0);
    const text = `${name} ${amount(outputs[i])}`;
    if (width < 0.01) return null;
    return (
      <g key={name}>
        <rect class="bar" x={left} y={top} width={width} height={18} fill={colour}>
          <title>{text} MW</title>
        </rect>
        <text class="on-bar" x={left + width / 2} y={top + 13}>
          {width > 24 && (shortened(text, width) === text ? text : amount(outputs[i], 0))}
        </text>
      </g>
    );
  });
  return <g class="solved">{bars}</g>;
}
