/** The rules' prices side by side: by hour at one bus, or by bus if there is one hour. */

import { clamp, upTo } from "../arrays";
import { amount } from "../format";
import { isWide, type Rule, type Solved, useSteady } from "../state/scene";
import { Handle } from "./Handle";
import {
  type Area,
  extent,
  type Key,
  Legend,
  Plot,
  pathOf,
  type Scale,
  SlotAxis,
  Slots,
  upwards,
  YAxis,
} from "./Plot";

type Place = { bus: number; hour: number };

export function PriceChart({ draft, market, rules, focus, pick, own }: Solved) {
  const byBus = market.hours === 1;
  const places: Place[] = byBus
    ? upTo(draft.buses.length).map((bus) => ({ bus, hour: 0 }))
    : upTo(market.hours).map((hour) => ({ bus: focus.bus, hour }));
  const labels = byBus ? draft.buses.map((bus) => bus.name) : draft.hours;
  const all = [...rules.map((rule) => rule.prices), own?.prices ?? []].flat(2);
  const domain = useSteady(extent([10, ...all, own ? -0.001 : 0], 0.15));
  const where = !byBus && market.lines.length > 0 ? ` at ${draft.buses[focus.bus].name}` : "";
  const published = rules.filter((rule) => rule.key !== "own");

  const draw = (area: Area) => {
    const y = upwards(area, domain);
    const slots = new Slots(area, places.length);
    const mine = own && places.map(({ bus, hour }) => own.prices[bus][hour]);
    return (
      <>
        <SlotAxis
          area={area}
          labels={labels}
          title={byBus ? "Bus" : "Hour"}
          picked={byBus ? focus.bus : focus.hour}
          onPick={(k) => pick(places[k])}
        />
        <YAxis area={area} scale={y} title="Price ($/MWh)" />
        {published.map((rule) => (
          <Steps key={rule.key} rule={rule} places={places} joined={!byBus} slots={slots} y={y} />
        ))}
        {mine && !byBus && (
          <path class="line thin own" d={pathOf(mine.map((price, k) => [slots.at(k), y(price)]))} />
        )}
        {mine?.map((price, k) => (
          <Handle
            key={labels[k]}
            vertical
            label={`Your price${byBus ? " at" : `${where} in hour`} ${labels[k]}`}
            unit="$/MWh"
            value={price}
            scale={y}
            at={slots.at(k)}
            room={slots.width}
            onChange={(wanted) => own?.set(places[k].bus, places[k].hour, wanted)}
            onFocus={() => pick(places[k])}
          />
        ))}
      </>
    );
  };

  const keys: Key[] = rules.map(({ key, name }) => ({ label: name, look: `line ${key}` }));
  const wide = ({ ranges }: Rule) => ranges && places.some((p) => isWide(ranges[p.bus][p.hour]));
  for (const { key, name } of rules.filter(wide)) {
    keys.push({ label: `valid as ${name} too`, look: `band ${key}` });
  }
  const readings = published.map(
    ({ name, prices }) => `${name} ${amount(prices[focus.bus][focus.hour])}`,
  );
  return (
    <figure>
      <h3>The prices{where}</h3>
      <Legend keys={keys} />
      <Plot label="The LMP beside the convex hull price" height={270} draw={draw} />
      <figcaption>
        {own && "Drag a dot to set your price. "}
        {byBus ? `At ${labels[focus.bus]}` : `In hour ${labels[focus.hour]}`}: {readings.join(", ")}{" "}
        $/MWh.
      </figcaption>
    </figure>
  );
}

interface StepsProps {
  rule: Rule;
  places: Place[];
  joined: boolean;
  slots: Slots;
  y: Scale;
}

/** One rule's prices, and a band wherever others would be optimal too. */
function Steps({ rule, places, joined, slots, y }: StepsProps) {
  const [least, most] = y.domain();
  const [from, to] = joined ? [0, 1] : [0.15, 0.85];
  const steps = places.map(({ bus, hour }, k): [number, number][] => {
    const level = y(rule.prices[bus][hour]);
    return [from, to].map((share) => [slots.at(k, share), level]);
  });
  const bands = places.map(({ bus, hour }, k) => {
    const range = rule.ranges?.[bus][hour];
    if (!range || !isWide(range)) return null;
    const [low, high] = range.map((price) => y(clamp(price, least, most)));
    const inset = rule.key === "lmp" ? 0.15 : 0.28;
    const x = slots.at(k, inset);
    return (
      <rect
        key={x}
        class="band"
        x={x}
        y={high}
        width={(1 - 2 * inset) * slots.width}
        height={low - high}
      />
    );
  });
  return (
    <g class={`solved ${rule.key}`}>
      {bands}
      <path class="line" d={joined ? pathOf(steps.flat()) : steps.map(pathOf).join("")} />
    </g>
  );
}
