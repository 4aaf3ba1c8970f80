/** Open a market or an experiment; undo; and take the market away as a link or a case. */

import { useEffect, useState } from "preact/hooks";
import { nameProblems } from "../case/check";
import type { Draft } from "../case/draft";
import { hashOf } from "../case/link";
import type { Reading } from "../case/read";
import { zipOf } from "../case/write";
import type { Experiment } from "./Guide";

interface ToolbarProps {
  draft: Draft;
  cases: Map<string, Reading>;
  experiments: Experiment[];
  open(reading: Reading, experiment?: Experiment): void;
  undo?(): void;
}

export function Toolbar({ draft, cases, experiments, open, undo }: ToolbarProps) {
  const [said, say] = useState("");
  useEffect(() => say(""), [draft]);
  const unnamed = nameProblems(draft).length > 0;

  const copyLink = async () => {
    history.replaceState(null, "", hashOf(draft));
    try {
      await navigator.clipboard.writeText(location.href);
      say("The link is copied.");
    } catch {
      say("The link is in the address bar: copy it from there.");
    }
  };
  const download = () => {
    const link = document.createElement("a");
    link.href = URL.createObjectURL(zipOf(draft));
    link.download = "market.zip";
    link.click();
    say("To solve it in Python: convhp solve market.zip");
  };
  const readings = [...cases.values()];
  return (
    <div class="toolbar row-of">
      <Menu
        title="Guided experiments"
        items={experiments.map(({ title }) => title)}
        choose={(k) => open(experiments[k].reading, experiments[k])}
      />
      <Menu
        title="The book's markets"
        items={[...cases].map(([name, { draft }]) => `${name}: ${sizeOf(draft)}`)}
        choose={(k) => open(readings[k])}
      />
      <span class="said" role="status">
        {said}
      </span>
      <button type="button" disabled={!undo} onClick={undo}>
        Undo
      </button>
      <button type="button" disabled={unnamed} onClick={copyLink}>
        Copy link
      </button>
      <button type="button" disabled={unnamed} onClick={download}>
        Download
      </button>
    </div>
  );
}

function sizeOf({ units, hours, buses }: Draft): string {
  const counts = Object.entries({ units, hours, buses }).filter(([, list]) => list.length > 1);
  return counts.map(([what, list]) => `${list.length} ${what}`).join(", ");
}

/** A list of buttons, which folds away once one is pressed, or the reader turns elsewhere. */
function Menu({
  title,
  items,
  choose,
}: {
  title: string;
  items: string[];
  choose(k: number): void;
}) {
  const id = title.replace(/\W+/g, "-");
  const place = (event: MouseEvent) => {
    const { left, bottom } = (event.currentTarget as HTMLElement).getBoundingClientRect();
    const list = document.getElementById(id);
    list?.style.setProperty("--left", `${left + scrollX}px`);
    list?.style.setProperty("--top", `${bottom + scrollY}px`);
  };
  return (
    <>
      <button type="button" class="opens" popovertarget={id} onClick={place}>
        {title}
      </button>
      <div id={id} class="menu" popover="auto">
        {items.map((item, k) => (
          <button key={item} type="button" popovertarget={id} onClick={() => choose(k)}>
            {item}
          </button>
        ))}
      </div>
    </>
  );
}
