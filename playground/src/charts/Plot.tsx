/** What all the charts share: a frame that fits its box, and axes. */

import { type ScaleLinear, scaleLinear } from "d3-scale";
import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { amount } from "../format";

export type Scale = ScaleLinear<number, number>;

/** The edges of the plotting area, in pixels. */
export interface Area {
  left: number;
  right: number;
  top: number;
  bottom: number;
}

interface PlotProps {
  /** For someone who cannot see it. */
  label: string;
  height: number;
  /** The room below the area, for an axis. */
  below?: number;
  draw(area: Area): ComponentChildren;
}

export function Plot({ label, height, below = 38, draw }: PlotProps) {
  const box = useRef<HTMLDivElement>(null);
  const [width, setWidth] = useState(0);
  useLayoutEffect(() => {
    const measure = () => setWidth(box.current?.clientWidth ?? 0);
    const observer = new ResizeObserver(() => requestAnimationFrame(measure));
    if (box.current) observer.observe(box.current);
    measure();
    return () => observer.disconnect();
  }, []);
  return (
    <div class="plot" ref={box} style={{ height: `${height}px` }}>
      {/* biome-ignore lint/a11y/useSemanticElements: an SVG that holds controls is a group */}
      <svg role="group" aria-label={label} width={width} height={height}>
        {width > 0 && draw({ left: 46, right: width - 14, top: 24, bottom: height - below })}
      </svg>
    </div>
  );
}

/** Round ends for an axis that holds 0 and these values, with a share of its length to spare. */
export function extent(values: number[], spare = 0.05): [number, number] {
  const low = Math.min(0, ...values);
  const high = Math.max(0, ...values);
  const room = (high - low || 1) * spare;
  const [first, last] = scaleLinear([low < -1e-9 ? low - room : 0, high + room], [0, 1])
    .nice(12)
    .domain();
  return [first, last];
}

export function across(area: Area, domain: [number, number]): Scale {
  return scaleLinear(domain, [area.left, area.right]);
}

export function upwards(area: Area, domain: [number, number]): Scale {
  return scaleLinear(domain, [area.bottom, area.top]);
}

export function pathOf(points: [number, number][]): string {
  return points.map(([x, y], k) => `${k ? "L" : "M"}${x.toFixed(1)},${y.toFixed(1)}`).join("");
}

const COMPACT = new Intl.NumberFormat("en", { notation: "compact", maximumFractionDigits: 2 });

function tickText(value: number): string {
  return Math.abs(value) < 1e5 ? amount(value, 6) : COMPACT.format(value).replace("-", "−");
}

interface AxisProps {
  area: Area;
  scale: Scale;
  title: string;
}

export function YAxis({ area, scale, title }: AxisProps) {
  return (
    <g class="axis">
      {scale.ticks((area.bottom - area.top) / 45).map((tick) => (
        <g key={tick} transform={`translate(0,${Math.round(scale(tick)) + 0.5})`}>
          <line class={tick === 0 ? "zero" : "grid"} x1={area.left} x2={area.right} />
          <text class="end" x={area.left - 6} y={4}>
            {tickText(tick)}
          </text>
        </g>
      ))}
      <text class="start" y={11}>
        {title}
      </text>
    </g>
  );
}

export function XAxis({ area, scale, title }: AxisProps) {
  return (
    <g class="axis">
      {scale.ticks((area.right - area.left) / 65).map((tick) => (
        <text key={tick} x={scale(tick)} y={area.bottom + 16}>
          {tickText(tick)}
        </text>
      ))}
      <text x={(area.left + area.right) / 2} y={area.bottom + 33}>
        {title}
      </text>
    </g>
  );
}

/** Equal slots along the horizontal axis, one for each hour or bus. */
export class Slots {
  readonly width: number;
  private readonly first: number;

  constructor(area: Area, count: number) {
    this.width = (area.right - area.left) / count;
    this.first = area.left;
  }

  /** The place at a share of the way through slot k. */
  at(k: number, share = 0.5): number {
    return this.first + (k + share) * this.width;
  }
}

export function shortened(name: string, pixels: number): string {
  const letters = [...name];
  const most = Math.max(Math.floor(pixels / 6.5), 2);
  return letters.length > most ? `${letters.slice(0, most - 1).join("")}…` : name;
}

interface SlotAxisProps {
  area: Area;
  labels: (string | number)[];
  title: string;
  picked?: number;
  onPick?(k: number): void;
}

/** A click picks a slot. The keyboard has its own controls for that. */
export function SlotAxis({ area, labels, title, picked, onPick }: SlotAxisProps) {
  const slots = new Slots(area, labels.length);
  const every = slots.width < 18 ? 2 : 1;
  return (
    <g class="axis">
      {labels.map((label, k) => (
        <g key={label} onPointerUp={() => onPick?.(k)}>
          {k === picked && labels.length > 1 && (
            <rect
              class="picked"
              x={slots.at(k, 0.08)}
              y={area.bottom + 4}
              width={0.84 * slots.width}
              height={17}
              rx={4}
            />
          )}
          <rect
            class="slot"
            x={slots.at(k, 0)}
            y={area.top}
            width={slots.width}
            height={area.bottom - area.top + 21}
          />
          <text x={slots.at(k)} y={area.bottom + 16}>
            {k % every === 0 && shortened(String(label), every * slots.width)}
          </text>
        </g>
      ))}
      <text x={(area.left + area.right) / 2} y={area.bottom + 33}>
        {title}
      </text>
    </g>
  );
}

export interface Key {
  label: string;
  /** A class for the swatch, such as "line lmp". */
  look?: string;
  colour?: string;
}

export function Legend({ keys }: { keys: Key[] }) {
  return (
    <ul class="legend">
      {keys.map(({ label, look = "", colour }) => (
        <li key={label}>
          <span class={`swatch ${look}`} style={{ background: colour }} />
          {label}
        </li>
      ))}
    </ul>
  );
}
