/** One unit: what it was told, beside what it would rather do at each rule's prices. */

import { amount, dollars, matters } from "../format";
import { isOn, type Plan } from "../model/runs";
import type { Rule, Solved } from "../state/scene";
import { type Area, extent, Plot, SlotAxis, Slots, upwards, YAxis } from "./Plot";

export function UnitChart({ result, rules, focus }: Solved) {
  const { name, colour } = result.draft.units[focus.unit];
  const told = result.schedule.plans[focus.unit];
  const wishes = rules.map((rule) => {
    const account = rule.accounts[focus.unit];
    return matters(account.loc) ? account.best : told;
  });
  const domain = extent([1, ...[told, ...wishes].flatMap((plan) => plan.output)], 0.15);
  return (
    <figure class="solved of-unit">
      <h3>What {name} was told, and what it would rather do</h3>
      {rules.map((rule, k) => (
        <div key={rule.key} class={rule.key}>
          <Verdict rule={rule} unit={focus.unit} />
          <Plot
            label={`The output of ${name} as told, and as it would choose under ${rule.name}`}
            height={told.output.length > 1 ? 120 : 52}
            below={22}
            draw={(area) => {
              const drawn = { area, domain, colour, told, rather: wishes[k] };
              if (told.output.length === 1) return <OneHour {...drawn} />;
              return <ByHour {...drawn} hours={result.draft.hours} />;
            }}
          />
        </div>
      ))}
      {told.output.length > 1 && (
        <figcaption>The bars are what it was told. The line is what it would choose.</figcaption>
      )}
    </figure>
  );
}

const AT = { lmp: "At the LMP", convhp: "At the convex hull price", own: "At your price" };

function Verdict({ rule, unit }: { rule: Rule; unit: number }) {
  const { profit, loc } = rule.accounts[unit];
  const obeying = matters(-profit) ? `loses ${dollars(-profit)}` : `earns ${dollars(profit)}`;
  const alone = profit + loc;
  const choosing = matters(-alone) ? `lose ${dollars(-alone)}` : `earn ${dollars(alone)}`;
  return (
    <p class="verdict">
      <b>{AT[rule.key]}</b> it {obeying} as told
      {matters(loc) ? `. On its own it would ${choosing}.` : ", and could do no better."}
    </p>
  );
}

interface Drawn {
  area: Area;
  domain: [number, number];
  colour: string;
  told: Plan;
  rather: Plan;
}

function OneHour({ area, domain, colour, told, rather }: Drawn) {
  const left = 84;
  return [told, rather].map((plan, k) => {
    const width = (plan.output[0] / domain[1]) * (area.right - left - 30);
    const label = k ? "would rather" : "told";
    return (
      <g key={label} transform={`translate(${left},${4 + 22 * k})`}>
        <text class="label end" x={-8} y={13}>
          {label}
        </text>
        <rect class={k ? "wish" : "bar"} width={Math.max(width, 1.5)} height={17} fill={colour} />
        <text class="label start" x={width + 7} y={13}>
          {isOn(plan, 0) ? `${amount(plan.output[0])} MW` : "off"}
        </text>
      </g>
    );
  });
}

function ByHour({ area, domain, colour, told, rather, hours }: Drawn & { hours: number[] }) {
  const y = upwards(area, domain);
  const slots = new Slots(area, hours.length);
  const steps = rather.output.map((mw, t) => `V${y(mw)}H${slots.at(t, 1)}`);
  return (
    <>
      <SlotAxis area={area} labels={hours} title="" />
      <YAxis area={area} scale={y} title="MW, by hour" />
      {told.output.map((mw, t) => (
        <rect
          key={hours[t]}
          class="bar"
          x={slots.at(t, 0.08)}
          y={y(mw)}
          width={0.84 * slots.width}
          height={Math.max(y(0) - y(mw), 0)}
          fill={colour}
        />
      ))}
      <path class="line" d={`M${area.left},${y(rather.output[0])}${steps.join("")}`} />
    </>
  );
}
