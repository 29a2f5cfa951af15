// The selected rows' counts and notices, and the buttons that export those rows.

import { byId, createActionButton, el, formById, setChildren } from "../common/dom.js";
import { createReportButtons, downloadBlob } from "../common/files.js";
import { formatCount, formatInteger, OUTLOOKS } from "../common/labels.js";
import { renderNotices } from "../common/notices.js";
import { subscribe } from "../store/current.js";
import { fetchExport, getViews } from "./selection.js";
import { getFinishedJob, portfolio } from "./state.js";

const FORMAT_LABELS = { csv: "CSV", xlsx: "Excel", gpkg: "GeoPackage", gdb: "Geodatabase", geojson: "GeoJSON", fgb: "FlatGeobuf", parquet: "Parquet" };

export const getOptionForms = () => ["screening", "reading", "uses"].map(formById);
export const createOutlookMark = (outlook) => el("span", { class: "outlook-mark", "data-outlook": outlook });

export function createOutlookBar(counts) {
  const outlooks = Object.keys(OUTLOOKS).filter((outlook) => counts[outlook] > 0);
  const description = outlooks.map((outlook) => `${OUTLOOKS[outlook]} ${counts[outlook]}`).join(", ");
  return el("div", { class: "outlook-bar", role: "img", "aria-label": description || "No rows" },
    outlooks.map((outlook) => el("span", { "data-outlook": outlook, style: `flex: ${counts[outlook]}` })));
}

function createCounts({ rows, outlooks }) {
  const createCount = ([outlook, label]) => {
    const count = outlooks[outlook] ?? 0;
    return el("div", {},
      el("dt", {}, createOutlookMark(outlook), label),
      el("dd", {}, el("b", {}, formatInteger(count)), el("span", { class: "quiet" }, ` ${Math.round((100 * count) / (rows || 1))}%`)));
  };
  return el("div", { class: "group" }, createOutlookBar(outlooks), el("dl", { class: "counts" }, Object.entries(OUTLOOKS).map(createCount)));
}

function createEstimateNote({ vt_sources: vtSources, verdicts }) {
  const sentences = [
    vtSources.estimate > 0 && `VT is our estimate in ${formatCount(vtSources.estimate, "row")}, not ASCE's value: use it only for screening.`,
    verdicts.confirm > 0 && "Likely, toss-up and unlikely are our model's odds, and all three must be confirmed.",
  ].filter(Boolean);
  return sentences.length > 0 && el("p", { class: "estimate-note" }, sentences.join(" "));
}

function renderSummary() {
  const job = getFinishedJob();
  const summary = getViews().summary.value;
  if (!summary) return;
  const totalRows = formatCount(job.summary.rows, "row");
  setChildren(byId("portfolio-title"), summary.rows < job.summary.rows ? `${formatInteger(summary.rows)} of ${totalRows}` : totalRows);
  byId("portfolio-exports").inert = summary.rows === 0;

  const problems = Object.entries(summary.problems).map(([cause, rowCount]) => ({ level: "check", text: `${formatCount(rowCount, "row")} with no result: ${cause}.` }));
  const { danger, check, info } = renderNotices([...problems, ...summary.notices], getOptionForms());
  // Only the first warning is expanded, so that the table stays in view.
  const [firstWarning, ...otherWarnings] = danger;
  setChildren(byId("portfolio-counts"), firstWarning, createCounts(summary), createEstimateNote(summary));
  const noticeCounts = [
    otherWarnings.length > 0 && el("b", { class: "row-warning" }, `${formatCount(otherWarnings.length, "more warning")} `),
    check && [el("span", { class: "check-count" }, `${check.children.length} to check`), " "],
    info && el("span", { class: "quiet" }, `${info.children.length} for information`),
  ];
  setChildren(byId("notice-counts"), noticeCounts);
  setChildren(byId("notice-list"), otherWarnings, check, info);
  byId("portfolio-notices").hidden = !(otherWarnings.length > 0 || check || info);
}

function createExportButtons() {
  const getFileName = (suffix) => `${portfolio.state.files[0].name.split(".")[0]}-${suffix}`;
  const formatSelect = el("select", { "aria-label": "Format of the result" }, Object.entries(FORMAT_LABELS).map(([format, label]) => new Option(label, format)));
  const downloadResult = async () => {
    const format = formatSelect.value;
    const fileName = getFileName(format === "gdb" ? "screened.gdb.zip" : `screened.${format}`);
    downloadBlob(await fetchExport("result", { format }), fileName);
  };
  const downloadButton = createActionButton("Download", downloadResult);
  downloadButton.ariaLabel = "Download the result";
  return [
    createReportButtons("Brief", () => fetchExport("brief"), () => getFileName("brief.html"), "primary"),
    createReportButtons("Report", () => fetchExport("report"), () => getFileName("report.html")),
    el("span", { class: "pair" }, downloadButton, formatSelect),
  ];
}

setChildren(byId("portfolio-exports"), createExportButtons());
subscribe(() => [getFinishedJob()], () => {
  for (const id of ["portfolio-counts", "notice-counts", "notice-list"]) setChildren(byId(id));
  if (getFinishedJob()) setChildren(byId("portfolio-title"), formatCount(getFinishedJob().summary.rows, "row"));
});
subscribe(({ view }) => [getViews().summary.value, view.si], renderSummary);
