/** All that the charts show, as one table by hour. */

import { useState } from "preact/hooks";
import { amount } from "../format";
import { isOn } from "../model/runs";
import { isWide, type Solved } from "../state/scene";
import { rangeText } from "./Status";

export function Numbers(scene: Solved) {
  const [open, setOpen] = useState(false);
  return (
    <details class="numbers solved wide" onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>The schedule, flows and prices as a table</summary>
      {open && <Table {...scene} />}
    </details>
  );
}

function Table({ result, rules }: Solved) {
  const { draft, schedule } = result;
  const row = (title: string, values: number[], text: (t: number) => string) => (
    <tr key={title}>
      <th scope="row">{title}</th>
      {values.map((value, t) => (
        <td key={t} data-value={value}>
          {text(t)}
        </td>
      ))}
    </tr>
  );
  const outputs = schedule.plans.map((plan, i) =>
    row(`Output of ${draft.units[i].name} (MW)`, plan.output, (t) =>
      isOn(plan, t) ? amount(plan.output[t]) : "off",
    ),
  );
  const flows = schedule.flows.map((flow, l) =>
    row(`Flow on ${draft.lines[l].name} (MW)`, flow, (t) => amount(flow[t])),
  );
  const prices = rules.flatMap(({ name, prices, ranges }) =>
    draft.buses.map((bus, n) =>
      row(`${name} at ${bus.name} ($/MWh)`, prices[n], (t) => {
        const range = ranges?.[n][t];
        return amount(prices[n][t]) + (range && isWide(range) ? `\n(${rangeText(range)})` : "");
      }),
    ),
  );
  return (
    <div class="scrolling" tabindex={0}>
      <table>
        <thead>
          <tr>
            <th scope="row">Hour</th>
            {draft.hours.map((hour) => (
              <th key={hour} scope="col">
                {hour}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>{[outputs, flows, prices]}</tbody>
      </table>
    </div>
  );
}
