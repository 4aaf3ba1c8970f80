/** The units' outputs, stacked by hour, under a load that the reader drags. */

import { column, sum, upTo } from "../arrays";
import { amount } from "../format";
import { type Scene, useSteady } from "../state/scene";
import type { Result } from "../state/useSolver";
import { Handle } from "./Handle";
import {
  type Area,
  extent,
  Legend,
  Plot,
  pathOf,
  type Scale,
  SlotAxis,
  Slots,
  upwards,
  YAxis,
} from "./Plot";

export function ScheduleChart({ draft, market, result, focus, pick, setLoad }: Scene) {
  const totals = upTo(market.hours).map((t) => sum(column(market.demand, t)));
  const domain = useSteady(extent([10, ...totals], 0.25));
  const where = draft.buses.length > 1 ? ` at ${draft.buses[focus.bus].name}` : "";

  const draw = (area: Area) => {
    const y = upwards(area, domain);
    const slots = new Slots(area, market.hours);
    // A handle stands at the total, and moves the load at one bus.
    const handles = totals.map((total, t) => {
      const load = market.demand[focus.bus][t];
      const shifted = domain.map((end) => end - total + load);
      return (
        <Handle
          key={t}
          vertical
          label={`Load${where} in hour ${draft.hours[t]}`}
          unit="MW"
          value={load}
          scale={y.copy().domain(shifted)}
          at={slots.at(t)}
          room={slots.width}
          least={Math.min(load, 0)}
          onChange={(mw) => setLoad(focus.bus, t, mw)}
          onFocus={() => pick({ hour: t })}
        />
      );
    });
    const onPick = (hour: number) => pick({ hour });
    return (
      <>
        <SlotAxis
          area={area}
          labels={draft.hours}
          title="Hour"
          picked={focus.hour}
          onPick={onPick}
        />
        <YAxis area={area} scale={y} title="Output (MW)" />
        {result && <Stack result={result} slots={slots} y={y} onPick={pick} />}
        <path class="line thin own" d={pathOf(totals.map((mw, t) => [slots.at(t), y(mw)]))} />
        {handles}
      </>
    );
  };
  const keys = draft.units.map(({ name, colour }) => ({ label: name, colour }));
  return (
    <figure>
      <h3>The schedule</h3>
      <Legend keys={keys} />
      <Plot label="Each unit's output by hour, and the load" height={270} draw={draw} />
      <figcaption>
        {where
          ? `The dots are the whole load. Drag one to change the part${where}.`
          : "Drag a dot to change the load."}
      </figcaption>
    </figure>
  );
}

interface StackProps {
  result: Result;
  slots: Slots;
  y: Scale;
  onPick: Scene["pick"];
}

/** The units with the least marginal cost are at the bottom. */
function Stack({ result, slots, y, onPick }: StackProps) {
  const { draft, market, schedule } = result;
  const merit = (i: number) => sum(market.units[i].marginalCost);
  const order = upTo(market.units.length).sort((i, j) => merit(i) - merit(j));
  const width = Math.min(0.84 * slots.width, 110);
  const bars = upTo(market.hours).flatMap((hour) => {
    const outputs = order.map((i) => schedule.plans[i].output[hour]);
    return order.map((unit, k) => {
      const top = y(sum(outputs.slice(0, k + 1)));
      const height = y(0) - y(outputs[k]);
      const { name, colour } = draft.units[unit];
      if (height < 0.01) return null;
      return (
        <g key={`${hour} ${unit}`} onPointerUp={() => onPick({ unit, hour })}>
          <rect
            class="bar"
            x={slots.at(hour) - width / 2}
            y={top}
            width={width}
            height={height}
            fill={colour}
          >
            <title>{`${name}: ${amount(outputs[k])} MW`}</title>
          </rect>
          <text class="on-bar" x={slots.at(hour)} y={top + height / 2 + 5}>
            {width > 60 && height > 24 && amount(outputs[k], 1)}
          </text>
        </g>
      );
    });
  });
  return <g class="solved">{bars}</g>;
}
