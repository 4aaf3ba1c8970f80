/** The page's side of the worker. Only the latest job counts, and a long one can be cut short. */

import type { Engine, Job, Outcome, Ranges, Reply } from "./messages";

/** A job that is out of date gets this long, in ms, which is about what a new worker takes. */
const PATIENCE = 500;

export interface Listener<Work> {
  finished(job: Work, outcome: Outcome): void;
  /** These belong to the last job that finished. */
  ranged(ranges: Ranges | "unknown"): void;
}

export class Solver<Work extends Job> {
  private readonly engine: Engine;
  private readonly listener: Listener<Work>;
  private worker?: Worker;
  private ready = false;
  private waiting?: Work;
  private running?: { job: Work; since: number };
  private timer?: number;

  constructor(engine: Engine, listener: Listener<Work>) {
    this.engine = engine;
    this.listener = listener;
  }

  submit(job: Work): void {
    this.waiting = job;
    this.worker ??= this.spawn();
    if (!this.running) {
      this.sendNext();
      return;
    }
    clearTimeout(this.timer);
    this.timer = setTimeout(
      () => {
        this.stop();
        this.submit(job);
      },
      this.running.since + PATIENCE - performance.now(),
    );
  }

  /** A solve blocks its worker, so the only way to stop it is to end the worker. */
  stop(): void {
    clearTimeout(this.timer);
    this.worker?.terminate();
    this.worker = undefined;
    this.ready = false;
    this.waiting = undefined;
    this.running = undefined;
  }

  /** A page that is opened as a file may start a worker only from a Blob. */
  private spawn(): Worker {
    const address = URL.createObjectURL(
      new Blob([this.engine.source], { type: "text/javascript" }),
    );
    const worker = new Worker(address);
    worker.onmessage = (event: MessageEvent<Reply>) => {
      URL.revokeObjectURL(address);
      if (worker === this.worker) this.receive(event.data);
    };
    worker.onerror = (event) => this.receive({ kind: "failed", reason: event.message });
    worker.postMessage(this.engine.wasm);
    return worker;
  }

  private sendNext(): void {
    if (!this.ready || !this.waiting) return;
    const { market, own } = this.waiting;
    this.worker?.postMessage({ market, own });
    this.running = { job: this.waiting, since: performance.now() };
    this.waiting = undefined;
  }

  private receive(reply: Reply): void {
    if (reply.kind === "ranges") {
      this.listener.ranged(reply.ranges);
      return;
    }
    if (reply.kind === "ready") {
      this.ready = true;
      this.sendNext();
      return;
    }
    const job = this.running?.job ?? this.waiting;
    const next = this.waiting;
    clearTimeout(this.timer);
    this.running = undefined;
    if (reply.kind === "failed") this.stop(); // HiGHS may be in any state
    if (job) this.listener.finished(job, reply);
    if (next && next !== job) this.submit(next);
  }
}
