/**
 * Returns a timer that calls `callback` once, `delayMs` after its last `schedule` call.
 * @param {() => void} callback @param {number} defaultDelayMs
 */
export function createDebouncer(callback, defaultDelayMs = 0) {
  let timer;
  return {
    schedule(delayMs = defaultDelayMs) {
      clearTimeout(timer);
      timer = setTimeout(callback, delayMs);
    },
    cancel: () => clearTimeout(timer),
  };
}
