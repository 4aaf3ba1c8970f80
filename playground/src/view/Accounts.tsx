/** The settlement: each unit's LOC and make-whole payment, and the PRS, under each rule. */

import { sum } from "../arrays";
import { amount, matters, money } from "../format";
import type { Solved } from "../state/scene";

export function Accounts({ result, rules, focus, pick }: Solved) {
  const largest = Math.max(...rules.map((rule) => rule.uplift), 1e-6);
  const cell = (key: string, dollars: number, barred = false) => (
    <td
      key={key + barred}
      class={`${key} ${matters(dollars) ? "" : "nothing"}`}
      style={barred ? { "--share": `${(100 * dollars) / largest}%` } : undefined}
      data-value={dollars}
    >
      {money(dollars)}
    </td>
  );
  const units = result.draft.units.map(({ name, colour }, i) => (
    <tr key={name} class={i === focus.unit ? "picked" : ""}>
      <th scope="row">
        <button type="button" aria-pressed={i === focus.unit} onClick={() => pick({ unit: i })}>
          <span class="swatch" style={{ background: colour }} />
          {name}
        </button>
      </th>
      <td class="spare">{amount(sum(result.schedule.plans[i].output), 1)}</td>
      {rules.flatMap(({ key, accounts }) => [
        cell(key, accounts[i].loc, true),
        cell(key, accounts[i].makeWhole),
      ])}
    </tr>
  ));
  return (
    <figure class="solved">
      <h3>Who is owed what ($)</h3>
      <div class="scrolling">
        <table class="accounts">
          <thead>
            <tr>
              <td />
              <td class="spare" />
              {rules.map(({ key, name }) => (
                <th key={key} class={`rule ${key}`} scope="colgroup" colSpan={2}>
                  {name}
                </th>
              ))}
            </tr>
            <tr>
              <th scope="col">Unit</th>
              <th scope="col" class="spare">
                MWh
              </th>
              {rules.flatMap(({ key }) =>
                ["LOC", "Make-whole"].map((title) => (
                  <th key={key + title} scope="col">
                    {title}
                  </th>
                )),
              )}
            </tr>
          </thead>
          <tbody>{units}</tbody>
          <tfoot>
            <tr>
              <th scope="row">PRS</th>
              <td class="spare" />
              {rules.flatMap(({ key, prs }) => [cell(key, prs, true), <td key={key} />])}
            </tr>
            <tr class="total">
              <th scope="row">Total</th>
              <td class="spare">{amount(sum(result.market.demand.flat()), 1)}</td>
              {rules.flatMap(({ key, uplift, accounts }) => [
                cell(key, uplift, true),
                cell(key, sum(accounts.map((account) => account.makeWhole))),
              ])}
            </tr>
          </tfoot>
        </table>
      </div>
      <figcaption>
        LOC is the profit that a unit gives up by obeying, and a make-whole payment covers a loss.
        PRS is the value of room left on the lines. LOC and PRS add up to the uplift. Pick a unit to
        see its side.
      </figcaption>
    </figure>
  );
}
