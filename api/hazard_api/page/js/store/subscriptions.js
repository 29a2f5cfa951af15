// Render each view when a value that it selects changes.

/** @template State */
export class Subscriptions {
  /** @type {{ select: (state: State) => unknown[], render: (state: State) => void, selected?: unknown[] }[]} */
  #views = [];
  #getState;
  #isStarted = false;
  #isPaused = false;
  #version = 0;

  /** @param {() => State} getState */
  constructor(getState) {
    this.#getState = getState;
  }

  /** Adds a view, and returns a function that removes it. */
  add(select, render) {
    const view = { select, render };
    this.#views.push(view);
    return () => {
      this.#views = this.#views.filter((other) => other !== view);
    };
  }

  start() {
    this.#isStarted = true;
    this.notify();
  }

  pause() {
    this.#isPaused = true;
  }

  resume() {
    if (!this.#isPaused) return;
    this.#isPaused = false;
    this.notify();
  }

  notify() {
    if (!this.#isStarted || this.#isPaused) return;
    const state = this.#getState();
    this.#version += 1;
    const version = this.#version;
    for (const view of this.#views) {
      const selected = view.select(state);
      if (view.selected?.every((value, index) => value === selected[index])) continue;
      view.selected = selected;
      view.render(state);
      // The view changed the store, so a nested call has rendered the remaining views with newer state.
      if (this.#version !== version) return;
    }
  }
}
