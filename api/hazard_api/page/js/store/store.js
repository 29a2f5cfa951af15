// The page's state: one immutable object of inputs with an undo history, and named slices.

const MAX_UNDO_COUNT = 100;

/**
 * @typedef {Record<string, any>} Table
 *
 * @typedef {object} Inputs
 * @property {Table} file The building file, including the site.
 * @property {Table} query The lookup options that a building file does not have.
 * @property {Table} survey The survey's roof height and data sources.
 * @property {Table} view The tab, the units and other display settings. Undo does not change them.
 * @property {Table} [drafts] Values that are not in `file`: see drafts.js.
 * @property {import("./provenance.js").Snapshot[]} [snapshots] Earlier inputs whose provenance is not yet recorded.
 * @property {import("../map/geometry.js").Axes} [axes] The plan's georeference when a segment was last traced or moved.
 *
 * @typedef {object} EditOptions
 * @property {string} [coalesceKey] Consecutive edits with the same key, such as keystrokes, are one undo step.
 * @property {boolean} [amend] The edit is part of the previous undo step.
 * @property {boolean} [pushHistory] The edit gets an entry in the browser's history.
 * @property {boolean | "always"} [zoomToSite] The map zooms to the site if it moved, or with "always" in any case.
 * @property {boolean} [scrollToResult] A phone scrolls to the result.
 * @property {Note[]} [notes] Messages to show until the next edit.
 *
 * @typedef {object} Note
 * @property {string} message
 * @property {(inputs: Inputs) => Inputs} [retry] The edit that repeats the failed request.
 */

function deepFreeze(value) {
  if (value && typeof value === "object" && !Object.isFrozen(value)) Object.values(Object.freeze(value)).forEach(deepFreeze);
  return value;
}

export const isEqual = (first, second) => JSON.stringify(first) === JSON.stringify(second);

export class Store {
  /** @type {Inputs[]} */
  #undoStack = [];
  #slices = {};
  #onChange;
  /** @type {EditOptions} Those of the last edit. */
  editOptions = {};

  /** @param {Inputs} inputs @param {() => void} onChange */
  constructor(inputs, onChange) {
    /** @type {Inputs} */
    this.inputs = deepFreeze(inputs);
    this.#onChange = onChange;
  }

  get canUndo() {
    return this.#undoStack.length > 0;
  }

  /** Returns whether an edit with `options` continues the last one. @param {EditOptions} options */
  isCoalesced({ coalesceKey }) {
    return Boolean(coalesceKey) && coalesceKey === this.editOptions.coalesceKey;
  }

  /** @param {Inputs} inputs @param {EditOptions} options */
  setInputs(inputs, options = {}) {
    if (options.amend || this.isCoalesced(options)) return this.#commit(inputs, options);
    if (isEqual(inputs, this.inputs)) return this.#commit(inputs, { ...options, coalesceKey: undefined, pushHistory: false });
    this.#undoStack = [...this.#undoStack, this.inputs].slice(-MAX_UNDO_COUNT);
    this.#commit(inputs, options);
  }

  /** Replaces the inputs as part of the last edit, whose options still apply. @param {Inputs} inputs */
  amendInputs(inputs) {
    this.#commit(inputs, this.editOptions);
  }

  /** @param {Table} changes */
  updateView(changes) {
    this.amendInputs({ ...this.inputs, view: { ...this.inputs.view, ...changes } });
  }

  /**
   * Adds a slice: state that is outside the undo history and the link. It is frozen shallowly, so it may hold files and typed arrays.
   * @template {object} State
   * @param {string} name @param {State} initialState
   * @returns {{ readonly state: Readonly<State>, update: (changes: Partial<State>) => void }}
   */
  defineSlice(name, initialState) {
    const slices = this.#slices;
    slices[name] = Object.freeze(initialState);
    return {
      get state() {
        return slices[name];
      },
      update: (changes) => {
        slices[name] = Object.freeze({ ...slices[name], ...changes });
        this.#onChange();
      },
    };
  }

  undo() {
    if (this.canUndo) this.#commit({ ...this.#undoStack.pop(), view: this.inputs.view }, { zoomToSite: true });
  }

  #commit(inputs, options) {
    this.inputs = deepFreeze(inputs);
    this.editOptions = options;
    this.#onChange();
  }
}
