/** A guided experiment, step by step. Its words and its market come from the page's own text. */

import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import { clamp } from "../arrays";
import { readHash } from "../case/link";
import type { Reading } from "../case/read";

export interface Experiment {
  title: string;
  link: HTMLAnchorElement;
  reading: Reading;
  /** Each step's question, and its answer. */
  steps: [Element, Element][];
}

export function experimentsOf(page: Document): Experiment[] {
  return [...page.querySelectorAll("#guided-experiments > section")].flatMap((section) => {
    const link = section.querySelector<HTMLAnchorElement>(".playground-links a");
    const [questions, answers] = section.querySelectorAll("ol");
    if (!link) return [];
    const title = section.querySelector("h3")?.firstChild?.textContent ?? "";
    const steps = [...questions.children].map((item, k): [Element, Element] => [
      item,
      answers.children[k],
    ]);
    return [{ title, link, reading: readHash(link.hash), steps }];
  });
}

/** The address keeps the experiment too, as ?experiment=2. */
export const QUERY = "experiment";

export function experimentIn(address: Location, experiments: Experiment[]): Experiment | undefined {
  return experiments[Number(new URLSearchParams(address.search).get(QUERY)) - 1];
}

export function Guide({ experiment, close }: { experiment: Experiment; close(): void }) {
  const [step, setStep] = useState(0);
  const [question, answer] = experiment.steps[step];
  const count = experiment.steps.length;
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => heading.current?.focus({ preventScroll: true }), []);
  // A button that is disabled would drop the focus.
  const stepBy = (words: string, change: number) => {
    const next = clamp(step + change, 0, count - 1);
    return (
      <button type="button" aria-disabled={next === step} onClick={() => setStep(next)}>
        {words}
      </button>
    );
  };
  return (
    <aside class="experiment" aria-label="Guided experiment">
      <h3 ref={heading} tabindex={-1}>
        {experiment.title} <small>{`step ${step + 1} of ${count}`}</small>
      </h3>
      <div aria-live="polite">
        <CopyOf element={question} />
      </div>
      <details key={step}>
        <summary>Answer</summary>
        <CopyOf element={answer} />
      </details>
      <div class="row-of">
        {stepBy("Back", -1)}
        {stepBy("Next", 1)}
        <button type="button" onClick={close}>
          Close
        </button>
      </div>
    </aside>
  );
}

function CopyOf({ element }: { element: Element }) {
  const box = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    box.current?.replaceChildren(...element.cloneNode(true).childNodes);
    for (const anchor of box.current?.querySelectorAll("[id]") ?? []) anchor.removeAttribute("id");
  }, [element]);
  return <div ref={box} />;
}
