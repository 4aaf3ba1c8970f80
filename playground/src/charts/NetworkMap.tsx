/** The network in one hour: each line's flow, and each bus's load, output and prices. */

import { useMemo } from "preact/hooks";
import { sum } from "../arrays";
import { inHour, placeOf } from "../case/draft";
import { amount } from "../format";
import type { Line } from "../model/market";
import type { Solved } from "../state/scene";
import { type Area, Plot, shortened } from "./Plot";
import { ringOrder } from "./ring";

interface Point {
  x: number;
  y: number;
}

const CARD_WIDTH = 104;
const LEADING = 15;

/** The ring is stretched to fill the box, less half a card on each side. */
function positions(order: number[], width: number, height: number, card: number): Point[] {
  const turn = order.length === 2 ? 0.25 : 0;
  const angles = order.map((_, bus) => 2 * Math.PI * (order.indexOf(bus) / order.length + turn));
  const stretched = (values: number[], length: number, margin: number) => {
    const low = Math.min(...values);
    const span = Math.max(...values) - low;
    return values.map(
      (v) => margin + (span < 1e-6 ? 0.5 : (v - low) / span) * (length - 2 * margin),
    );
  };
  const used = Math.min(width, 620);
  const xs = stretched(
    angles.map((angle) => -Math.sin(angle)),
    used,
    CARD_WIDTH / 2 + 2,
  );
  const ys = stretched(
    angles.map((angle) => -Math.cos(angle)),
    height,
    card / 2 + 2,
  );
  return xs.map((x, bus) => ({ x: x + (width - used) / 2, y: ys[bus] }));
}

export function NetworkMap(scene: Solved) {
  const { result, rules, focus, pick } = scene;
  const { draft, market, schedule } = result;
  const card = LEADING * (rules.length + 3) + 12;
  const count = market.demand.length;
  const height = count === 2 ? card + 50 : (Math.floor(count / 2) + 1) * (card + 62) - 50;
  const ends = market.lines.map(({ from, to }) => [from, to]);
  const order = useMemo(() => ringOrder(count, ends), [count, String(ends)]);
  const largest = Math.max(...schedule.flows.flat().map(Math.abs), 1e-9);

  const draw = (area: Area) => {
    const points = positions(order, area.right + 14, height, card);
    const branches = market.lines.map((line, l) => {
      const beside = market.lines.filter((k) => k.from + k.to === line.from + line.to);
      const twins = beside.filter((k) => k.from === line.from || k.from === line.to);
      const offset = 34 * (twins.indexOf(line) - (twins.length - 1) / 2);
      const { name } = draft.lines[l];
      const flow = schedule.flows[l][focus.hour];
      const edit = () => document.getElementById(placeOf("line", l, "limit"))?.focus();
      return <Branch key={name} {...{ name, line, flow, largest, points, offset, edit }} />;
    });
    const buses = points.map((point, bus) => (
      <BusCard key={bus} scene={scene} bus={bus} point={point} height={card} />
    ));
    return [branches, buses];
  };
  return (
    <figure class={count > 4 ? "solved wide" : "solved"}>
      <h3>The network{inHour(draft, focus.hour)}</h3>
      {market.hours > 1 && (
        <label class="hour">
          Hour
          <input
            type="range"
            min={draft.hours[0]}
            max={draft.hours.at(-1)}
            value={draft.hours[focus.hour]}
            onInput={(event) => pick({ hour: event.currentTarget.valueAsNumber - draft.hours[0] })}
          />
        </label>
      )}
      <Plot label="The buses with their prices, and the flows" height={height} draw={draw} />
      <figcaption>
        Prices are in $/MWh, and all else in MW. A line shows its flow, out of its limit: pick it to
        change that.
      </figcaption>
    </figure>
  );
}

interface BranchProps {
  name: string;
  line: Line;
  flow: number;
  largest: number;
  points: Point[];
  /** Pixels to the side, for lines in parallel. */
  offset: number;
  edit(): void;
}

function Branch({ name, line, flow, largest, points, offset, edit }: BranchProps) {
  const a = points[Math.min(line.from, line.to)];
  const b = points[Math.max(line.from, line.to)];
  const angle = Math.atan2(b.y - a.y, b.x - a.x);
  const x = (a.x + b.x) / 2 - offset * Math.sin(angle);
  const y = (a.y + b.y) / 2 + offset * Math.cos(angle);
  const backwards = flow < 0 === line.from < line.to;
  const heading = (angle * 180) / Math.PI + (backwards ? 180 : 0);
  const limit = flow < 0 ? -line.flowMin : line.flowMax;
  const full = Math.min(line.flowMax - flow, flow - line.flowMin) < 1e-6;
  const share = Number.isFinite(limit) ? ` of ${amount(limit, 1)}` : "";
  const text = `${amount(Math.abs(flow), 1)}${share}${full ? ", full" : ""}`;
  const width = 6.3 * text.length + 26;
  return (
    <g class={full ? "branch full" : "branch"} onPointerUp={edit}>
      <title>{`${name}: ${text}`}</title>
      <path
        d={`M${a.x},${a.y}L${x},${y}L${b.x},${b.y}`}
        stroke-width={1.5 + (5 * Math.abs(flow)) / largest}
      />
      <g transform={`translate(${x - width / 2},${y})`}>
        <rect y={-10} width={width} height={20} rx={10} />
        {Math.abs(flow) > 1e-6 && (
          <polygon points="6,0 -4,-4.5 -4,4.5" transform={`translate(12,0) rotate(${heading})`} />
        )}
        <text x={width / 2 + 8} y={4}>
          {text}
        </text>
      </g>
    </g>
  );
}

interface BusCardProps {
  scene: Solved;
  bus: number;
  point: Point;
  height: number;
}

function BusCard({ scene, bus, point, height }: BusCardProps) {
  const { result, rules, focus, pick } = scene;
  const { draft, market, schedule } = result;
  const here = schedule.plans.filter((_, i) => market.units[i].bus === bus);
  const rows = [
    { key: "", name: "load", value: market.demand[bus][focus.hour] },
    { key: "", name: "output", value: sum(here.map((plan) => plan.output[focus.hour])) },
    ...rules.map(({ key, name, prices }) => ({ key, name, value: prices[bus][focus.hour] })),
  ];
  return (
    <g
      class={bus === focus.bus ? "bus picked" : "bus"}
      transform={`translate(${point.x - CARD_WIDTH / 2},${point.y - height / 2})`}
      onPointerUp={() => pick({ bus })}
    >
      <rect width={CARD_WIDTH} height={height} rx={7} />
      <text class="name" x={CARD_WIDTH / 2} y={17}>
        {shortened(draft.buses[bus].name, CARD_WIDTH - 20)}
      </text>
      {rows.map(({ key, name, value }, k) => (
        <g key={name} class={key} transform={`translate(0,${18 + LEADING * (k + 1)})`}>
          <text class="start" x={7}>
            {name}
          </text>
          <text class="end" x={CARD_WIDTH - 7}>
            {amount(value, Math.abs(value) < 1000 ? 2 : 0)}
          </text>
        </g>
      ))}
    </g>
  );
}
