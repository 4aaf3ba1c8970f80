/** The market as forms: its units, its load and its lines. */

import { useContext } from "preact/hooks";
import LIMITS from "../../limits.json";
import { upTo } from "../arrays";
import { addBus, addLine, addUnit, type Draft, setHours } from "../case/draft";
import { type Form, FormContext } from "./inputs";
import { BusCard, LineCard } from "./NetworkCards";
import { UnitCard } from "./UnitCard";

export function Editor(form: Form) {
  const { draft, edit } = form;
  const { units, buses, lines, hours } = draft;
  const ramps = units.some(
    (unit) => unit.cells.ramp_down?.trim() && unit.cells.shutdown_ramp?.trim(),
  );
  const toggleRampForm = (draft: Draft) => {
    draft.literalRampDown = !draft.literalRampDown;
  };
  return (
    <FormContext.Provider value={form}>
      <div class="editor">
        {(buses.length > 1 || units.length > 3) && <Jumps withLines={buses.length > 1} />}
        <section>
          <h3 id="form-of-units" tabindex={-1}>
            Units
          </h3>
          {upTo(units.length).map((i) => (
            <UnitCard key={i} i={i} />
          ))}
          <AddButton words="Add a unit" kind="units" add={addUnit} />
          {(ramps || draft.literalRampDown) && (
            <label class="check">
              <input
                type="checkbox"
                checked={draft.literalRampDown}
                onChange={() => edit(toggleRampForm)}
              />
              Ramp down as (B10) is given, and not in the usual form
            </label>
          )}
        </section>
        <section>
          <div class="head">
            <h3 id="form-of-load" tabindex={-1}>
              Load{hours.length > 1 && <small> MW by hour</small>}
            </h3>
            <select
              aria-label="Number of hours"
              value={hours.length}
              onInput={(event) => {
                const count = Number(event.currentTarget.value);
                edit((draft) => setHours(draft, count), "hours");
              }}
            >
              {upTo(LIMITS.hours).map((t) => (
                <option key={t} value={t + 1}>
                  {t === 0 ? "1 hour" : `${t + 1} hours`}
                </option>
              ))}
            </select>
          </div>
          {upTo(buses.length).map((n) => (
            <BusCard key={n} n={n} />
          ))}
          <AddButton words="Add a bus" kind="buses" add={addBus} />
        </section>
        {buses.length > 1 && (
          <section>
            <h3 id="form-of-lines" tabindex={-1}>
              Lines
            </h3>
            {lines.length === 0 && <p class="hint">Without lines, all buses share one price.</p>}
            {upTo(lines.length).map((l) => (
              <LineCard key={l} l={l} />
            ))}
            <AddButton words="Add a line" kind="lines" add={addLine} />
          </section>
        )}
      </div>
    </FormContext.Provider>
  );
}

/** The forms can be much longer than the screen. */
function Jumps({ withLines }: { withLines: boolean }) {
  const jump = (part: string) => {
    const heading = document.getElementById(`form-of-${part}`);
    heading?.closest("section")?.scrollIntoView({ block: "nearest", behavior: "instant" });
    heading?.focus();
  };
  return (
    <div class="jumps row-of">
      Go to the
      {(withLines ? ["units", "load", "lines"] : ["units", "load"]).map((part) => (
        <button key={part} type="button" onClick={() => jump(part)}>
          {part}
        </button>
      ))}
    </div>
  );
}

interface AddProps {
  words: string;
  kind: "units" | "buses" | "lines";
  add(draft: Draft): void;
}

function AddButton({ words, kind, add }: AddProps) {
  const { draft, edit } = useContext(FormContext);
  // A new bus brings a line.
  const needs = kind === "buses" ? (["buses", "lines"] as const) : [kind];
  const full = needs.find((need) => draft[need].length >= LIMITS[need]);
  return (
    <button type="button" disabled={full !== undefined} onClick={() => edit(add)}>
      {full ? `At most ${LIMITS[full]} ${full}` : words}
    </button>
  );
}
