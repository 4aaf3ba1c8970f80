/** The parts of the forms. Each input knows its place, and so whether it is at fault. */

import { type ComponentChildren, createContext } from "preact";
import { useContext, useState } from "preact/hooks";
import { LONGEST_NAME } from "../case/check";
import { type Draft, type Problem, placeOf } from "../case/draft";
import { decimal, type Field } from "../case/fields";
import type { Edit } from "../state/useDraft";

export interface Form {
  draft: Draft;
  problems: Problem[];
  edit: Edit;
}

export const FormContext = createContext<Form>(undefined as never);

type Write = (draft: Draft, text: string) => void;

export function useProblems(place: string): Problem[] {
  const { problems } = useContext(FormContext);
  return problems.filter((problem) => `${problem.place}-`.startsWith(`${place}-`));
}

/** The attributes that tie a control to its place in the draft. */
export function useControl(place: string, write: Write) {
  const { problems, edit } = useContext(FormContext);
  const faulty = problems.some((problem) => problem.place === place);
  const change = (text: string) => edit((draft) => write(draft, text), place);
  const attributes = {
    id: place,
    "aria-invalid": faulty,
    "aria-describedby": faulty ? placeOf(place, "problem") : undefined,
    onInput: (event: Event) => change((event.currentTarget as HTMLInputElement).value),
  };
  return { attributes, change };
}

interface NumberProps {
  place: string;
  /** In full, for someone who cannot see which card it is on. */
  label: string;
  caption: ComponentChildren;
  field: Field;
  text: string | undefined;
  placeholder?: string;
  write: Write;
}

/** It is a text input, since a number input hides from the page whatever it cannot read. */
export function NumberInput(props: NumberProps) {
  const { place, label, caption, field, text = "", placeholder, write } = props;
  const { attributes, change } = useControl(place, write);
  const nudge = (event: KeyboardEvent) => {
    const direction = Number(event.key === "ArrowUp") - Number(event.key === "ArrowDown");
    const value = decimal(text || placeholder || field.empty?.[0] || "");
    if (direction === 0 || Number.isNaN(value)) return;
    event.preventDefault();
    const step = (field.unit === "p.u." ? 0.01 : 1) * (event.shiftKey ? 10 : 1);
    change(String(Number(Math.max(value + direction * step, field.least).toPrecision(12))));
  };
  return (
    <label class="number">
      <span>{caption}</span>
      <input
        {...attributes}
        type="text"
        inputMode={field.least >= 0 ? "decimal" : "text"}
        autocomplete="off"
        aria-label={label}
        value={text}
        placeholder={placeholder ?? field.empty?.[0]}
        onKeyDown={nudge}
      />
    </label>
  );
}

interface FieldProps {
  place: string;
  owner: string;
  field: Field;
  text: string | undefined;
  write: Write;
}

export function FieldInput({ owner, ...props }: FieldProps) {
  const { label, unit } = props.field;
  const caption = (
    <>
      {label} <small>{unit}</small>
    </>
  );
  return <NumberInput {...props} label={`${label} ${unit} of ${owner}`} caption={caption} />;
}

interface HourlyProps {
  place: string;
  owner: string;
  field: Field;
  texts: string[];
  placeholder?: string;
  write(draft: Draft, t: number, text: string): void;
}

export function HourlyInputs({ place, owner, field, texts, placeholder, write }: HourlyProps) {
  const { hours } = useContext(FormContext).draft;
  const most = texts.some((text) => text.length > 3) ? 6 : 8;
  const columns = Math.max(Math.ceil(hours.length / Math.ceil(hours.length / most)), 4);
  return (
    <div class="hourly" style={{ "--columns": String(columns) }}>
      {hours.map((hour, t) => (
        <NumberInput
          key={hour}
          place={placeOf(place, t)}
          label={`${field.label} of ${owner} in hour ${hour}`}
          caption={hour}
          field={field}
          text={texts[t]}
          placeholder={placeholder}
          write={(draft, text) => write(draft, t, text)}
        />
      ))}
    </div>
  );
}

interface NameProps {
  place: string;
  label: string;
  name: string;
  write: Write;
}

export function NameInput({ place, label, name, write }: NameProps) {
  const { attributes } = useControl(placeOf(place, "name"), write);
  return (
    <input
      {...attributes}
      class="name"
      type="text"
      aria-label={label}
      maxLength={LONGEST_NAME}
      spellcheck={false}
      autocomplete="off"
      value={name}
    />
  );
}

interface BusProps {
  place: string;
  label: string;
  bus: number;
  write(draft: Draft, bus: number): void;
}

export function BusSelect({ place, label, bus, write }: BusProps) {
  const { buses } = useContext(FormContext).draft;
  const { attributes } = useControl(place, (draft, text) => write(draft, Number(text)));
  return (
    <select {...attributes} aria-label={label} value={bus}>
      {buses.map(({ name }, n) => (
        <option key={n} value={n}>
          {name}
        </option>
      ))}
    </select>
  );
}

/** The focus moves to the section's heading, since the button is about to vanish. */
export function RemoveButton({ what, remove }: { what: string; remove(draft: Draft): void }) {
  const { edit } = useContext(FormContext);
  const click = (event: MouseEvent) => {
    const section = (event.currentTarget as HTMLElement).closest("section");
    section?.querySelector("h3")?.focus({ preventScroll: true });
    edit(remove);
  };
  return (
    <button type="button" class="remove" aria-label={`Remove ${what}`} onClick={click}>
      <svg viewBox="0 0 10 10" aria-hidden="true">
        <path d="M1,1L9,9M9,1L1,9" />
      </svg>
    </button>
  );
}

export function Problems({ place }: { place: string }) {
  return useProblems(place).map(({ place, message }) => (
    <p key={place + message} id={placeOf(place, "problem")} class="problem">
      {message}
    </p>
  ));
}

interface MoreProps {
  /** What is set in there. */
  hint: string;
  /** It opens by itself for a fault, and then stays open. */
  faulty: boolean;
  children: ComponentChildren;
}

export function More({ hint, faulty, children }: MoreProps) {
  const [open, setOpen] = useState(false);
  return (
    <details open={open || faulty} onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>
        More <span>{hint}</span>
      </summary>
      {(open || faulty) && children}
    </details>
  );
}
