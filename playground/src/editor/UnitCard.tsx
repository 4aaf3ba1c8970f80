/** One unit's form: four fields, and the rest on request. */

import { useContext } from "preact/hooks";
import { type Draft, placeOf, type UnitDraft } from "../case/draft";
import {
  type Field,
  HOURLY_COLUMNS,
  type HourlyColumn,
  parse,
  UNIT_COLUMNS,
  UNIT_FIELDS,
  type UnitColumn,
} from "../case/fields";
import {
  BusSelect,
  FieldInput,
  FormContext,
  HourlyInputs,
  More,
  NameInput,
  Problems,
  RemoveButton,
  useControl,
  useProblems,
} from "./inputs";

const FIRST: string[] = UNIT_COLUMNS.slice(0, 4);
const LATER = UNIT_COLUMNS.slice(4);

export function UnitCard({ i }: { i: number }) {
  const { draft, edit } = useContext(FormContext);
  const unit = draft.units[i];
  const place = placeOf("unit", i);
  const inView = ["name", ...FIRST].map((column) => placeOf(place, column));
  const faulty = useProblems(place).some((problem) => !inView.includes(problem.place));
  const input = (column: UnitColumn) => (
    <FieldInput
      key={column}
      place={placeOf(place, column)}
      owner={unit.name}
      field={UNIT_FIELDS[column]}
      text={unit.cells[column]}
      write={(draft, text) => {
        draft.units[i].cells[column] = text;
      }}
    />
  );
  const toggleMustRun = (draft: Draft) => {
    draft.units[i].mustRun = !unit.mustRun;
  };
  return (
    <div class="card-of" style={{ borderLeftColor: unit.colour }}>
      <div class="head">
        <NameInput
          place={place}
          label={`Name of unit ${i + 1}`}
          name={unit.name}
          write={(draft, text) => {
            draft.units[i].name = text;
          }}
        />
        {draft.buses.length > 1 && (
          <BusSelect
            place={placeOf(place, "bus")}
            label={`Bus of ${unit.name}`}
            bus={unit.bus}
            write={(draft, bus) => {
              draft.units[i].bus = bus;
            }}
          />
        )}
        {draft.units.length > 1 && (
          <RemoveButton what={unit.name} remove={(draft) => draft.units.splice(i, 1)} />
        )}
      </div>
      <div class="fields">{UNIT_COLUMNS.filter((column) => FIRST.includes(column)).map(input)}</div>
      <More hint={hintOf(unit)} faulty={faulty}>
        <div class="fields">{LATER.map(input)}</div>
        <label class="check">
          <input type="checkbox" checked={unit.mustRun} onChange={() => edit(toggleMustRun)} />
          Must run
        </label>
        <Profiles i={i} />
      </More>
      <Problems place={place} />
    </div>
  );
}

function labelOf(column: HourlyColumn): string {
  return column === "status" ? "Status" : UNIT_FIELDS[column].label;
}

/** The folded fields that are not at their defaults, so that none acts unseen. */
function hintOf({ cells, hourly, mustRun }: UnitDraft): string {
  const isSet = (column: UnitColumn) => {
    const field: Field = UNIT_FIELDS[column];
    return !Object.is(parse(cells[column] ?? "", field), field.empty?.[1]);
  };
  const groups: [string, UnitColumn[]][] = [
    [`no-load ${cells.no_load_cost} $/h`, ["no_load_cost"]],
    [`shut-down ${cells.shutdown_cost} $`, ["shutdown_cost"]],
    ["minimum times", ["min_up", "min_down"]],
    ["ramps", ["ramp_up", "ramp_down", "startup_ramp", "shutdown_ramp"]],
    ["initial state", ["initial_periods", "initial_output"]],
  ];
  const varying = HOURLY_COLUMNS.filter((column) => hourly[column]?.some(Boolean));
  return [
    ...groups.filter(([, columns]) => columns.some(isSet)).map(([words]) => words),
    ...(mustRun ? ["must run"] : []),
    ...varying.map((column) => `${labelOf(column).toLowerCase()} by hour`),
  ].join(", ");
}

function Profiles({ i }: { i: number }) {
  const { draft, edit } = useContext(FormContext);
  const unit = draft.units[i];
  const unused = HOURLY_COLUMNS.filter((column) => !unit.hourly[column]);
  const add = (event: Event) => {
    const select = event.currentTarget as HTMLSelectElement;
    const column = select.value as HourlyColumn;
    select.value = "";
    edit((draft) => {
      draft.units[i].hourly[column] = draft.hours.map(() => "");
    });
  };
  return (
    <>
      {HOURLY_COLUMNS.map(
        (column) => unit.hourly[column] && <Profile key={column} {...{ i, column }} />,
      )}
      {draft.hours.length > 1 && unused.length > 0 && (
        <select aria-label={`Vary by hour, for ${unit.name}`} onChange={add}>
          <option value="">Vary by hour…</option>
          {unused.map((column) => (
            <option key={column} value={column}>
              {labelOf(column)}
            </option>
          ))}
        </select>
      )}
    </>
  );
}

function Profile({ i, column }: { i: number; column: HourlyColumn }) {
  const { draft } = useContext(FormContext);
  const unit = draft.units[i];
  const title = `${labelOf(column)} by hour`;
  const write = (draft: Draft, t: number, text: string) => {
    draft.units[i].hourly[column]?.splice(t, 1, text);
  };
  return (
    <>
      <div class="head">
        <span class="title">{title}</span>
        <RemoveButton
          what={`${title.toLowerCase()} of ${unit.name}`}
          remove={(draft) => delete draft.units[i].hourly[column]}
        />
      </div>
      {column === "status" ? (
        <div class="hourly">
          {draft.hours.map((hour, t) => (
            <Status key={hour} i={i} t={t} write={write} />
          ))}
        </div>
      ) : (
        <HourlyInputs
          place={placeOf("unit", i, column)}
          owner={unit.name}
          field={UNIT_FIELDS[column]}
          texts={unit.hourly[column] ?? []}
          placeholder={unit.cells[column] || "0"}
          write={write}
        />
      )}
    </>
  );
}

interface StatusProps {
  i: number;
  t: number;
  write(draft: Draft, t: number, text: string): void;
}

function Status({ i, t, write }: StatusProps) {
  const { units, hours } = useContext(FormContext).draft;
  const place = placeOf("unit", i, "status", t);
  const { attributes } = useControl(place, (draft, text) => write(draft, t, text));
  const label = `Status of ${units[i].name} in hour ${hours[t]}`;
  return (
    <label class="number">
      <span>{hours[t]}</span>
      <select {...attributes} aria-label={label} value={units[i].hourly.status?.[t]}>
        <option value="">free</option>
        <option value="on">on</option>
        <option value="off">off</option>
      </select>
    </label>
  );
}
