/** A dot on a chart that is a slider: for the mouse, a finger and the arrow keys. */

import { useContext, useEffect, useRef } from "preact/hooks";
import { clamp } from "../arrays";
import { amount } from "../format";
import { Dragging } from "../state/scene";
import type { Scale } from "./Plot";

interface HandleProps {
  label: string;
  unit: string;
  value: number;
  /** From the value to the pixel, along the way in which it moves. */
  scale: Scale;
  /** Its other coordinate. */
  at: number;
  vertical?: boolean;
  /** The most pixels that it may take from its neighbours. */
  room?: number;
  /** The least value, if the axis goes lower than the value may. */
  least?: number;
  onChange(value: number): void;
  onFocus?(): void;
}

const STEPS = new Map([
  ["ArrowUp", 1],
  ["ArrowRight", 1],
  ["ArrowDown", -1],
  ["ArrowLeft", -1],
  ["PageUp", 10],
  ["PageDown", -10],
]);

export function Handle(props: HandleProps) {
  const { label, unit, value, scale, at, vertical, room = 44, least = -Infinity } = props;
  const dragging = useContext(Dragging);
  const grip = useRef<{ pointer: number; pixel: number }>(undefined);
  const [first, high] = scale.domain();
  const low = Math.max(first, least);
  const step = 10 ** Math.floor(Math.log10((high - first) / 20));
  const pixel = scale(clamp(value, first, high));
  const pointerOf = (event: PointerEvent) => (vertical ? event.clientY : event.clientX);

  const change = (wanted: number) => {
    const rounded = Number((Math.round(wanted / step) * step).toPrecision(12));
    if (rounded !== value) props.onChange(rounded);
  };
  const press = (event: PointerEvent) => {
    (event.currentTarget as SVGElement).setPointerCapture(event.pointerId);
    grip.current = { pointer: pointerOf(event), pixel };
    dragging.set(true);
  };
  const move = (event: PointerEvent) => {
    if (!grip.current) return;
    const moved = pointerOf(event) - grip.current.pointer;
    change(clamp(scale.invert(grip.current.pixel + moved), low, high));
  };
  const release = () => {
    if (grip.current) dragging.set(false);
    grip.current = undefined;
  };
  const key = (event: KeyboardEvent) => {
    const steps = STEPS.get(event.key);
    if (steps) change(Math.max(value + steps * step, least));
    else if (event.key === "Home") change(low);
    else if (event.key === "End") change(high);
    else return;
    event.preventDefault();
  };
  useEffect(() => release, []);

  const radius = Math.min(7, room / 2 - 1);
  const width = Math.min(room, 44);
  return (
    <g
      class="handle"
      role="slider"
      tabindex={0}
      aria-label={label}
      aria-orientation={vertical ? "vertical" : "horizontal"}
      aria-valuenow={value}
      aria-valuemin={Math.min(low, value)}
      aria-valuemax={Math.max(high, value)}
      aria-valuetext={`${amount(value)} ${unit}`}
      transform={vertical ? `translate(${at},${pixel})` : `translate(${pixel},${at})`}
      onPointerDown={press}
      onPointerMove={move}
      onLostPointerCapture={release}
      onTouchStart={(event) => event.preventDefault()}
      onKeyDown={key}
      onFocus={props.onFocus}
    >
      <rect x={-width / 2} y={-22} width={width} height={44} />
      <circle class="halo" r={radius + 5} />
      <circle class="dot" r={radius} />
      <text class={vertical ? "value on-demand" : "value"} y={-15}>
        {amount(value)} {unit}
      </text>
    </g>
  );
}
