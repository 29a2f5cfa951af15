// Files coming in, by button or by dropping, and going out.

import { createActionButton, byId, el, inputById } from "./dom.js";
import { getCurrentTab } from "./tabs.js";

const FILE_NAME_BY_ROLE = { portfolio: /\.(csv|tsv|xls[xmb]?|ods|gz)$/i, building: /\.toml$/i, segments: /\.dxf$/i };
const FOOTPRINT_FILE_NAME = /\.(wkt|kml|kmz|(geo)?json)$/i;
export const MAX_BUILDING_FILE_BYTES = 4 * 2 ** 20;
const OBJECT_URL_LIFETIME_MS = 600_000; // how long a report's tab can be reloaded

function createTemporaryUrl(blob) {
  const url = URL.createObjectURL(blob);
  setTimeout(() => URL.revokeObjectURL(url), OBJECT_URL_LIFETIME_MS);
  return url;
}

export const downloadBlob = (blob, name) => el("a", { href: createTemporaryUrl(blob), download: name }).click();

/** A name that is safe for a file. */
export const toFileStem = (name, fallback) => name?.replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "") || fallback;

/** The tab opens before the page is ready, since a browser allows that only during the click. */
async function openReport(blobPromise, name) {
  const tab = window.open();
  try {
    const page = new Blob([await blobPromise], { type: "text/html;charset=utf-8" });
    if (tab) tab.location = createTemporaryUrl(page);
    else downloadBlob(page, name);
  } catch (error) {
    tab?.close();
    throw error;
  }
}

/**
 * A browser cannot save a report from its own tab, so each comes with a download.
 * @param {string} label @param {() => Promise<Blob>} createBlob @param {() => string} getFileName
 */
export function createReportButtons(label, createBlob, getFileName, className = null) {
  const save = createActionButton("Save", async () => downloadBlob(await createBlob(), getFileName()));
  save.ariaLabel = `Save the ${label.toLowerCase()}`;
  return el("span", { class: "pair" }, createActionButton(label, () => openReport(createBlob(), getFileName()), className), save);
}

export async function readText(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  return new TextDecoder({ 255: "utf-16le", 254: "utf-16be" }[bytes[0]] ?? "utf-8").decode(bytes);
}

async function isBuildingJson(file) {
  if (!/\.json$/i.test(file.name) || file.size > MAX_BUILDING_FILE_BYTES) return false;
  const content = await readText(file).then(JSON.parse).catch(() => null);
  return !content?.type && ["site", "building"].some((key) => content?.[key]?.constructor === Object);
}

async function detectFileRole(file, zone) {
  const roleByName = Object.keys(FILE_NAME_BY_ROLE).find((role) => FILE_NAME_BY_ROLE[role].test(file.name));
  if (roleByName) return roleByName;
  if (await isBuildingJson(file)) return "building";
  if (getCurrentTab() === "portfolio") return "portfolio";
  return zone ?? (FOOTPRINT_FILE_NAME.test(file.name) ? "footprint" : "portfolio");
}

/** `handlers` has a function of the files for each of `footprint`, `building`, `segments` and `portfolio`. */
export function acceptFiles(handlers) {
  for (const [role, open] of Object.entries(handlers)) {
    const picker = inputById(`${role}-file`);
    byId(`open-${role}`).addEventListener("click", () => picker.click());
    picker.addEventListener("change", () => {
      if (picker.files.length) open([...picker.files]);
      picker.value = "";
    });
  }
  const overlay = byId("drop");
  const showOverlay = (isShown) => overlay.toggleAttribute("hidden", !isShown);
  window.addEventListener("dragover", (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    showOverlay(true);
    for (const zone of overlay.children) zone.classList.toggle("over", zone === event.target);
  });
  overlay.addEventListener("dragleave", ({ relatedTarget }) => showOverlay(Boolean(relatedTarget)));
  overlay.addEventListener("click", () => showOverlay(false));
  window.addEventListener("drop", async (event) => {
    const files = [...event.dataTransfer.files];
    showOverlay(false);
    if (files.length === 0) return;
    event.preventDefault();
    handlers[await detectFileRole(files[0], /** @type {HTMLElement} */ (event.target).dataset?.drop)](files);
  });
}
