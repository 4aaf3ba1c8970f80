/** A guided experiment, step by step. Its words and its market come from the page's own text. */

import { useLayoutEffect, useRef, useState } from "preact/hooks";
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

export function Guide({ experiment, close }: { experiment: Experiment; close(): void }) {
  const [step, setStep] = useState(0);
  const [question, answer] = experiment.steps[step];
  const count = experiment.steps.length;
  return (
    <aside class="experiment" aria-label="Guided experiment">
      <div class="row-of">
        <h3>
          {experiment.title} <small>{`step ${step + 1} of ${count}`}</small>
        </h3>
        <button type="button" disabled={step === 0} onClick={() => setStep(step - 1)}>
          Back
        </button>
        <button type="button" disabled={step === count - 1} onClick={() => setStep(step + 1)}>
          Next
        </button>
        <button type="button" onClick={close}>
          Close
        </button>
      </div>
      <div aria-live="polite">
        <CopyOf element={question} />
      </div>
      <details key={step}>
        <summary>Answer</summary>
        <CopyOf element={answer} />
      </details>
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
