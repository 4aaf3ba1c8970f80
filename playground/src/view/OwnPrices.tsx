/** "Set the prices yourself": the switch, and how well the reader's prices do. */

import { useState } from "preact/hooks";
import { inHour } from "../case/draft";
import { PRICE, parse } from "../case/fields";
import { dollars, listed, matters } from "../format";
import type { Scene, Solved } from "../state/scene";
import type { OwnPrices as Choice } from "../state/useOwnPrices";

interface Props {
  scene: Scene;
  choice: Choice;
}

/** Above the charts: the switch, and the bus that they show. */
export function ChartControls({ scene, choice }: Props) {
  const { draft, market, focus, pick } = scene;
  return (
    <div class="controls row-of">
      <label class="switch">
        <input
          type="checkbox"
          checked={choice.on}
          onChange={(event) => choice.turn(event.currentTarget.checked)}
        />
        Set the prices yourself
      </label>
      {market.demand.length > 1 && (
        <label class="pick">
          Bus
          <select
            value={focus.bus}
            onInput={(event) => pick({ bus: Number(event.currentTarget.value) })}
          >
            {draft.buses.map(({ name }, n) => (
              <option key={name} value={n}>
                {name}
              </option>
            ))}
          </select>
        </label>
      )}
    </div>
  );
}

export function Attempt({ scene, choice }: Props) {
  const { result } = scene;
  if (!choice.on || !result) return null;
  const startAt = (key: "lmp" | "convhp", words: string) => (
    <button type="button" onClick={() => choice.setAll(result[key].prices)}>
      {words}
    </button>
  );
  return (
    <div class="attempt wide">
      <Score {...scene} result={result} />
      <div class="row-of">
        <PriceInput {...scene} />
        {startAt("lmp", "Use the LMP")}
        {startAt("convhp", "Use ConvHP")}
      </div>
    </div>
  );
}

function Score({ result }: Solved) {
  const { own, convhp, lmp, draft } = result;
  if (!own) return null;
  const rebels = draft.units.filter((_, i) => matters(own.accounts[i].loc)).map(({ name }) => name);
  const excess = own.uplift - convhp.uplift;
  const longest = Math.max(own.uplift, 1.25 * lmp.uplift, 1e-6);
  const share = (part: number) => `${(100 * Math.max(part, 0)) / longest}%`;
  const standing = matters(excess)
    ? `which is ${dollars(excess)} above the least possible, ${dollars(convhp.uplift)}`
    : "and no prices do better";
  return (
    <div class="solved">
      <div class="meter" aria-hidden="true">
        <span class="convhp" style={{ width: share(convhp.uplift) }} />
        <span class="own" style={{ width: share(excess) }} />
      </div>
      <p class="score">
        Your uplift is <b>{dollars(own.uplift)}</b>, {standing}.{" "}
        {rebels.length === 0
          ? "Every unit is content to obey."
          : `${rebels.length > 1 ? "These want" : "This one wants"} to disobey: ${listed(rebels)}.`}
      </p>
    </div>
  );
}

/** While it has the focus it holds the reader's text, and otherwise the price. */
function PriceInput({ draft, market, focus, own }: Scene) {
  const [typed, setTyped] = useState<string>();
  if (!own) return null;
  const where = market.lines.length > 0 ? ` at ${draft.buses[focus.bus].name}` : "";
  const when = inHour(draft, focus.hour);
  const price = own.prices[focus.bus][focus.hour];
  const read = typed === undefined ? price : parse(typed, PRICE);
  const type = (text: string) => {
    setTyped(text);
    const value = parse(text, PRICE);
    if (typeof value === "number") own.set(focus.bus, focus.hour, value);
  };
  return (
    <label class="pick">
      Your price{where + when}
      <input
        id="own-price"
        type="text"
        autocomplete="off"
        aria-invalid={typeof read === "string"}
        value={typed ?? Number(price.toFixed(4))}
        onInput={(event) => type(event.currentTarget.value)}
        onBlur={() => setTyped(undefined)}
      />
      {typeof read === "string" && <span class="problem">It {read}.</span>}
    </label>
  );
}
