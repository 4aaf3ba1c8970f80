/** The forms of a bus, with its load, and of a line. */

import { useContext } from "preact/hooks";
import { type Draft, placeOf, removeBus } from "../case/draft";
import { LINE_COLUMNS, LINE_FIELDS, LOAD } from "../case/fields";
import {
  BusSelect,
  FieldInput,
  FormContext,
  HourlyInputs,
  NameInput,
  Problems,
  RemoveButton,
} from "./inputs";

export function BusCard({ n }: { n: number }) {
  const { buses, hours } = useContext(FormContext).draft;
  const { name, load } = buses[n];
  const place = placeOf("bus", n);
  const write = (draft: Draft, t: number, text: string) => {
    draft.buses[n].load[t] = text;
  };
  const inputs = { owner: name, field: LOAD };
  return (
    <div class="card-of">
      {buses.length > 1 && (
        <div class="head">
          <NameInput
            place={place}
            label={`Name of bus ${n + 1}`}
            name={name}
            write={(draft, text) => {
              draft.buses[n].name = text;
            }}
          />
          <RemoveButton what={name} remove={(draft) => removeBus(draft, n)} />
        </div>
      )}
      {hours.length > 1 ? (
        <HourlyInputs {...inputs} place={placeOf(place, "load")} texts={load} write={write} />
      ) : (
        <div class="fields">
          <FieldInput
            {...inputs}
            place={placeOf(place, "load", 0)}
            text={load[0]}
            write={(draft, text) => write(draft, 0, text)}
          />
        </div>
      )}
      <Problems place={place} />
    </div>
  );
}

export function LineCard({ l }: { l: number }) {
  const line = useContext(FormContext).draft.lines[l];
  const place = placeOf("line", l);
  const end = (side: "from" | "to") => (
    <BusSelect
      place={placeOf(place, side)}
      label={`The bus that ${line.name} runs ${side}`}
      bus={line[side]}
      write={(draft, bus) => {
        draft.lines[l][side] = bus;
      }}
    />
  );
  return (
    <div class="card-of">
      <div class="head">
        <NameInput
          place={place}
          label={`Name of line ${l + 1}`}
          name={line.name}
          write={(draft, text) => {
            draft.lines[l].name = text;
          }}
        />
        {end("from")}→{end("to")}
        <RemoveButton what={line.name} remove={(draft) => draft.lines.splice(l, 1)} />
      </div>
      <div class="fields">
        {LINE_COLUMNS.map((column) => (
          <FieldInput
            key={column}
            place={placeOf(place, column)}
            owner={line.name}
            field={LINE_FIELDS[column]}
            text={line.cells[column]}
            write={(draft, text) => {
              draft.lines[l].cells[column] = text;
            }}
          />
        ))}
      </div>
      <Problems place={place} />
    </div>
  );
}
