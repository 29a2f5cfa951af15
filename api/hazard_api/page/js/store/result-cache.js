// Results keyed by their requests, so that a response to earlier inputs is never shown.

const MAX_RESULT_COUNT = 12;

/** @typedef {{ value?: any, error?: any, isPending?: boolean }} Result */

/** @type {Result} */
const NOT_REQUESTED = Object.freeze({});

export class ResultCache {
  /** @type {Map<string, Result>} */
  #results = new Map();
  #current;
  #inFlight;
  #abortTimer;
  #load;
  #onResult;
  #abortDelayMs;
  #isDegraded;

  /**
   * One request is in flight at a time.
   * @param {(request: any, signal: AbortSignal) => Promise<any>} load
   * @param {() => void} onResult
   * @param {object} [options]
   * @param {number} [options.abortDelayMs] How long a superseded request may continue.
   * @param {(value: any) => boolean} [options.isDegraded] Whether a value is a fallback after a failure. Like an error, it is not reused.
   */
  constructor(load, onResult, { abortDelayMs = 0, isDegraded = () => false } = {}) {
    this.#load = load;
    this.#onResult = onResult;
    this.#abortDelayMs = abortDelayMs;
    this.#isDegraded = isDegraded;
  }

  /** Makes `request` the current one and returns its result. A falsy request loads nothing. @returns {Result} */
  get(request) {
    const key = request ? JSON.stringify(request) : undefined;
    if (key !== this.#current?.key) {
      this.#evictFailure();
      this.#current = key && { key, request, pendingResult: { isPending: true } };
      clearTimeout(this.#abortTimer);
      const inFlight = this.#inFlight;
      if (inFlight && inFlight.key !== key) this.#abortTimer = setTimeout(() => inFlight.controller.abort(), this.#abortDelayMs);
      this.#loadCurrent();
    }
    return key ? (this.#results.get(key) ?? this.#current.pendingResult) : NOT_REQUESTED;
  }

  /** Repeats the current request if it failed. */
  retry() {
    this.#evictFailure();
    this.#loadCurrent();
  }

  /** @param {Result} result */
  #isFailure({ value, error }) {
    return Boolean(error) || this.#isDegraded(value);
  }

  #evictFailure() {
    const result = this.#results.get(this.#current?.key);
    if (result && this.#isFailure(result)) this.#results.delete(this.#current.key);
  }

  async #loadCurrent() {
    if (this.#inFlight || !this.#current || this.#results.has(this.#current.key)) return;
    const { key, request } = this.#current;
    const controller = new AbortController();
    this.#inFlight = { key, controller };
    /** @type {Result} */
    const result = await this.#load(request, controller.signal).then((value) => ({ value }), (error) => ({ error }));
    this.#inFlight = undefined;
    const isCurrent = key === this.#current?.key && !controller.signal.aborted;
    if (isCurrent || !this.#isFailure(result)) this.#results.set(key, result);
    if (this.#results.size > MAX_RESULT_COUNT) this.#results.delete(this.#results.keys().find((cachedKey) => cachedKey !== this.#current?.key));
    this.#loadCurrent();
    this.#onResult();
  }
}
