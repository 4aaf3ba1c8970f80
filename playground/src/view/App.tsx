/** The playground: a toolbar, perhaps a guide, and the workbench or else why a link was refused. */

import { useEffect, useState } from "preact/hooks";
import type { Draft } from "../case/draft";
import type { Reading } from "../case/read";
import type { Engine } from "../solver/messages";
import { useDraft } from "../state/useDraft";
import { type Experiment, experimentIn, Guide, QUERY } from "./Guide";
import { Toolbar } from "./Toolbar";
import { Workbench } from "./Workbench";

interface AppProps {
  engine: Engine;
  first: Draft;
  cases: Map<string, Reading>;
  experiments: Experiment[];
}

export function App({ engine, first, cases, experiments }: AppProps) {
  const { draft, past, notice, refusal, opened, edit, undo, open, dismiss } = useDraft(first);
  const [guide, setGuide] = useState(() => ({
    experiment: experimentIn(location, experiments),
    opened,
  }));
  const experiment = guide.opened === opened ? guide.experiment : undefined;
  const start = (reading: Reading, experiment?: Experiment) => {
    open(reading);
    setGuide({ experiment, opened: opened + 1 });
  };
  const close = () => {
    setGuide({ experiment: undefined, opened });
    document.querySelector<HTMLElement>(".toolbar button")?.focus();
  };

  useEffect(() => {
    const address = new URL(location.href);
    if (experiment) address.searchParams.set(QUERY, String(experiments.indexOf(experiment) + 1));
    else address.searchParams.delete(QUERY);
    if (address.href !== location.href) history.replaceState(null, "", address);
  }, [experiment]);

  useEffect(() => {
    const listening = new AbortController();
    for (const experiment of experiments) {
      const follow = (event: MouseEvent) => {
        if (event.ctrlKey || event.metaKey || event.shiftKey) return;
        event.preventDefault();
        start(experiment.reading, experiment);
        scrollTo(0, 0);
      };
      experiment.link.addEventListener("click", follow, { signal: listening.signal });
    }
    return () => listening.abort();
  }, [opened]);

  if (refusal) {
    return (
      <div class="refusal" role="alert">
        <p>
          <b>This link cannot be opened here.</b> {refusal}
        </p>
        <button type="button" onClick={dismiss}>
          {past.length > 0 ? "Back to your market" : "Start with two units"}
        </button>
      </div>
    );
  }
  return (
    <>
      <Toolbar
        {...{ draft, cases, experiments }}
        open={start}
        undo={past.length > 0 ? undo : undefined}
      />
      {notice && <p class="notice">{notice}</p>}
      <Workbench
        {...{ engine, draft, edit, opened }}
        guide={experiment && <Guide key={opened} experiment={experiment} close={close} />}
      />
    </>
  );
}
