// Talk to the service. URLs are relative, so the page also works under a proxy's prefix.

import { byId } from "./dom.js";

const KEY_NAME = "hazard-api-key";

export class Problem extends Error {
  /** @param {{ field: string | null, detail: string }[]} errors Every invalid input. */
  constructor(message, field = null, status = 0, code = null, errors = []) {
    super(message);
    this.field = field;
    this.status = status;
    this.code = code;
    this.errors = errors;
  }

  /** Converts the server's problem details. */
  static fromDetails({ detail, field, status, code, errors }) {
    return new Problem(detail, field, status, code, errors);
  }
}

export const apiKey = () => sessionStorage.getItem(KEY_NAME);

export async function request(url, options = {}) {
  const headers = { ...options.headers, ...(apiKey() && { "X-API-Key": apiKey() }) };
  const response = await fetch(url, { ...options, headers }).catch((error) => {
    if (error.name === "AbortError") throw error;
    throw new Problem("The service did not respond. Check that it is still running.");
  });
  if (response.ok) return response;
  const details = await response.json().catch(() => ({})); // a proxy's error page is not JSON
  throw Problem.fromDetails({ detail: `The service responded with status ${response.status}.`, ...details, status: response.status });
}

export const getJson = async (url, signal) => (await request(url, { signal })).json();

export const post = (url, content, signal) =>
  request(url, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(content),
    signal,
  });

export const postJson = async (url, content, signal) => (await post(url, content, signal)).json();

export const offered = await getJson("page-settings.json");

/** A browser will not read a file that has changed since it was chosen. */
export async function checkReadable(files) {
  for (const file of files) {
    await file.slice(0, 1).arrayBuffer().catch(() => {
      throw new Problem(`${file.name} has changed or moved since it was opened here. Open it again.`, null, 422);
    });
  }
}

/** Posts `files` and the non-empty `fields` as a multipart form. */
export async function uploadFiles(url, files, fields, signal) {
  if (files.reduce((sum, file) => sum + file.size, 0) > offered.max_upload_mb * 2 ** 20) {
    throw new Problem(`The limit for an upload is ${offered.max_upload_mb} MB. Split the file, or use the hazard command, which has no limit.`);
  }
  const body = new FormData();
  for (const [name, value] of Object.entries(fields)) if (value) body.append(name, value);
  for (const file of files) body.append("file", file);
  await checkReadable([...body.values()].filter((value) => value instanceof File));
  return request(url, { method: "POST", body, signal });
}

export const screenFiles = (files, fields) => uploadFiles("v1/screen", files, fields);

/** Each call gives a signal and aborts the one before, so that a late reply is never shown. */
export function latestOnly() {
  let controller;
  return () => {
    controller?.abort();
    controller = new AbortController();
    return controller.signal;
  };
}

async function askForKey() {
  const dialog = /** @type {HTMLDialogElement} */ (byId("key-dialog"));
  byId("key-refused").hidden = !apiKey();
  dialog.showModal();
  await new Promise((resolve) => dialog.addEventListener("close", resolve, { once: true }));
  sessionStorage.setItem(KEY_NAME, dialog.querySelector("input").value.replace(/[^!-~]/g, ""));
}

/** The list of layers, which also proves the key if the service needs one. */
export async function connect() {
  if (offered.needs_key && !apiKey()) await askForKey();
  for (;;) {
    try {
      return (await getJson("v1/layers")).layers;
    } catch (error) {
      if (error.status !== 401) throw error;
      await askForKey();
    }
  }
}
