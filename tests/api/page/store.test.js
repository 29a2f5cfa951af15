// The store, its edits, its requests and its link. test_store.py runs this with `node --test`.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { addUnitsToLimits, replaceKeysWithLabels } from "../../../api/hazard_api/page/js/common/field-names.js";
import { parseNumber, parseNumbers } from "../../../api/hazard_api/page/js/common/quantities.js";
import { toLatLng, toPlanCoordinates } from "../../../api/hazard_api/page/js/map/geometry.js";
import { loadBuildingFile, moveSite, removeTable, setRoof, setSiteValues, setValue } from "../../../api/hazard_api/page/js/store/edits.js";
import { fromLink, toLink } from "../../../api/hazard_api/page/js/store/link-values.js";
import { setIn } from "../../../api/hazard_api/page/js/store/paths.js";
import { confirmValue, preserveProvenance, recordProvenance, resolveSnapshot, setVerified } from "../../../api/hazard_api/page/js/store/provenance.js";
import { buildBuildingFile, buildLookupRequest, buildSurveyRequest } from "../../../api/hazard_api/page/js/store/requests.js";
import { ResultCache } from "../../../api/hazard_api/page/js/store/result-cache.js";
import { appendSegment, getRectangle, getSegments, materializePlan, setRectangleValue, translateSegment } from "../../../api/hazard_api/page/js/store/segments.js";
import { INITIAL_INPUTS } from "../../../api/hazard_api/page/js/store/selectors.js";
import { Store } from "../../../api/hazard_api/page/js/store/store.js";

const SITE_KEYS = "address lat lon footprint risk_category use essential exposure ae_ft2 vt_mph v_mph kzt elevation_ft hill read_for".split(" ");
const ATLANTA = setSiteValues(INITIAL_INPUTS, { address: "Atlanta, GA", risk_category: "III", exposure: "C", ae_ft2: 2000, vt_mph: 68, v_mph: 114 });
const CONDITIONS = { lat: 33.75, lon: -84.39, risk_category: "III", ae_ft2: 2000 };
const SQUARE = [[0, 0], [10, 0], [10, 10], [0, 10]];
const parseLink = (search) => fromLink(Object.fromEntries(new URLSearchParams(search)), SITE_KEYS);

function createManualCache(abortDelayMs, isDegraded) {
  const calls = [];
  const load = (request, signal) => new Promise((resolve, reject) => {
    calls.push({ request, signal, resolve, reject });
    signal.addEventListener("abort", () => reject(signal.reason));
  });
  return { calls, results: new ResultCache(load, () => {}, { abortDelayMs, isDegraded }) };
}

test("the inputs cannot be changed in place", () => {
  const store = new Store(ATLANTA, () => {});
  assert.throws(() => {
    store.inputs.file.site.vt_mph = 1;
  }, TypeError);
});

test("undo reverts coalesced keystrokes as one edit, and keeps the view", () => {
  const store = new Store(INITIAL_INPUTS, () => {});
  for (const [key, feet] of [["length_ft", 2], ["length_ft", 20], ["width_ft", 1], ["width_ft", 15]]) {
    store.setInputs(setValue(store.inputs, `building.${key}`, feet), { coalesceKey: key });
  }
  store.updateView({ si: true });
  store.undo();
  assert.deepEqual([store.inputs.file.building, store.inputs.view.si], [{ enclosure: "enclosed", length_ft: 20 }, true]);
  store.undo();
  assert.deepEqual([store.inputs.file, store.canUndo], [INITIAL_INPUTS.file, false]);
});

test("a late response is never the result of newer inputs", async () => {
  const { calls, results } = createManualCache(1000);
  results.get({ h: 1 });
  results.get({ h: 2 });
  results.get({ h: 3 });
  calls[0].resolve("one");
  await sleep(0);
  assert.deepEqual(results.get({ h: 3 }), { isPending: true });
  assert.deepEqual(calls.map(({ request }) => request.h), [1, 3]);
  calls[1].resolve("three");
  await sleep(0);
  assert.deepEqual([results.get({ h: 3 }), results.get({ h: 1 }), results.get(null), calls.length], [{ value: "three" }, { value: "one" }, {}, 2]);
});

test("a superseded request is aborted", async () => {
  const { calls, results } = createManualCache(0);
  results.get({ online: true });
  results.get({ online: false });
  await sleep(20);
  assert.deepEqual(calls.map(({ signal }) => signal.aborted), [true, false]);
});

test("an error is cached until a retry", async () => {
  const { calls, results } = createManualCache(0);
  results.get({});
  calls[0].reject("down");
  await sleep(0);
  assert.deepEqual(results.get({}), { error: "down" });
  results.retry();
  assert.deepEqual([results.get({}), calls.length], [{ isPending: true }, 2]);
});

test("removing a value removes its empty table, but not its list entry", () => {
  const file = { building: { gust: { rigid: true }, levels: [{ name: "a" }, { name: "b" }] } };
  assert.deepEqual(setIn(file, "building.gust.rigid", undefined), { building: { levels: file.building.levels } });
  assert.deepEqual(setIn(file, "building.levels[0].name", undefined).building.levels, [{}, { name: "b" }]);
  assert.deepEqual(setIn(file, "building.levels[0]", undefined).building.levels, [{ name: "b" }]);
});

test("a value replaces its alternative", () => {
  const gable = loadBuildingFile(INITIAL_INPUTS, { site: { kzt: 1.2 }, building: { eave_height_ft: 20, roof: "gable", roof_slope_deg: 18 } });
  assert.deepEqual(setValue(gable, "building.mean_roof_height_ft", 24).file.building, { roof: "gable", roof_slope_deg: 18, mean_roof_height_ft: 24 });
  assert.deepEqual(setRoof(gable, "building.roof", "arch", ["roof_rise_ft"]).file.building, { eave_height_ft: 20, roof: "arch" });
  assert.deepEqual(setValue(gable, "site.hill.shape", "ridge").file.site, { hill: { shape: "ridge" } });
  assert.deepEqual(setSiteValues(gable, { use: "school", risk_category: "IV" }).file.site, { kzt: 1.2, risk_category: "IV", essential: true });
});

test("a speed keeps what it was read for until it is typed again or confirmed", () => {
  const larger = setSiteValues(recordProvenance(ATLANTA, CONDITIONS), { ae_ft2: 10_000 });
  const conditions = { ...CONDITIONS, ae_ft2: 10_000 };
  const getSentRecord = (inputs) => buildLookupRequest(recordProvenance(inputs, conditions), SITE_KEYS).read_for.vt_mph;
  assert.deepEqual(getSentRecord(larger), CONDITIONS);
  assert.deepEqual(getSentRecord(setSiteValues(larger, { vt_mph: 75 })), conditions);
  assert.deepEqual(getSentRecord(confirmValue(larger, "vt_mph", conditions)), conditions);
  assert.equal(confirmValue(larger, "vt_mph", { risk_category: "III" }).file.site.read_for.vt_mph.ae_ft2, 2000);
});

test("a new site keeps only what is the building's", () => {
  const moved = moveSite(setSiteValues(recordProvenance(ATLANTA, CONDITIONS), { kzt: 1.4, geocoder: "census" }), { address: "Moore, OK" });
  assert.deepEqual([moved.file.site, moved.query], [{ risk_category: "III", ae_ft2: 2000, address: "Moore, OK" }, {}]);
});

test("a new site keeps the shelter and the return period, but not their speeds", () => {
  const file = { site: { address: "Tulsa, OK" }, shelter: { speed_mph: 160 }, beyond_code: { mri_yr: 10_000, vt_mph: 130 } };
  const { shelter, beyond_code } = moveSite(loadBuildingFile(INITIAL_INPUTS, file), { address: "Moore, OK" }).file;
  assert.deepEqual([shelter, beyond_code], [{ kind: "community" }, { mri_yr: 10_000 }]);
});

test("the saved file has what the lookup found and read", () => {
  const outline = { type: "Polygon", coordinates: [SQUARE] };
  const inputs = setSiteValues(INITIAL_INPUTS, { address: "1 Main St", footprints: "fema", risk_category: "II", ae_ft2: "1 acre" });
  const file = buildBuildingFile(inputs, { located_by: "street", site_lat: 1, site_lon: 2, ae_ft2: 43_560, outlines: [outline] });
  assert.deepEqual(file, { site: { footprint: outline, risk_category: "II", ae_ft2: 43_560 } });
});

test("a link round-trips its inputs", () => {
  const site = setSiteValues(recordProvenance(ATLANTA, CONDITIONS), { address: "30303", geocoder: "census", essential: false });
  const inputs = { ...appendSegment(site, { name: "a & b=c", rings: [SQUARE] }), survey: { height_ft: 90 }, view: { tab: "survey", si: true } };
  assert.deepEqual(parseLink(`${new URLSearchParams(toLink(inputs))}&utm_source=mail`), inputs);
  assert.deepEqual(toLink(INITIAL_INPUTS), {});
});

test("a link of the first release opens completely", () => {
  const kept = { building: { eave_height_ft: 9, overhang_ft: 2 }, site: { hill: { shape: "ridge" } }, components: [{ name: "door" }] };
  const { file, view } = parseLink(new URLSearchParams({
    lat: "36", lon: "-93", risk_category: "IV", essential: "true", ae_ft2: "50,000", exposure: "C", tab: "pressures",
    "b.si": "true", "b.asd": "true", "b.length_ft": "60.96", "b.width_ft": "30.48", "b.mean_roof_height_ft": "18.288", "b.roof": "gable",
    "b.roof_slope_deg": "18.4", "b.storey_heights_ft": "9.144, 9.144", "b.glazing_protected": "true", "b.kzt": "1.3", "b.surveyed_ft": "90",
    "b.number": "0042", "b.kept": JSON.stringify(kept),
  }));
  assert.deepEqual(view, { tab: "pressures", si: true, asd: true });
  assert.deepEqual(file, {
    site: { lat: 36, lon: -93, risk_category: "IV", essential: true, ae_ft2: 50_000, exposure: "C", kzt: 1.3, read_for: { kzt: { height_ft: 90 }, exposure: { height_ft: 90 } } },
    building: {
      enclosure: "enclosed", overhang_ft: 2, length_ft: 200, width_ft: 100, mean_roof_height_ft: 60, roof: "gable", roof_slope_deg: 18.4,
      storey_heights_ft: [30, 30], glazing_protected: true,
    },
    project: { number: "0042" },
    components: kept.components,
  });
  assert.deepEqual(parseLink('b.enclosure=by_openings&b.kept={"building":{"openings":[{"wall":"roof"}]}}').file, { building: { openings: [{ wall: "roof" }] } });
});

test("a number is read as people type it, and ambiguous text is not parsed", () => {
  assert.deepEqual(["50,000", " −3.5", "12,5", "2 acres", ""].map((text) => parseNumber(text)), [50_000, -3.5, "12,5", "2 acres", undefined]);
  assert.deepEqual(["120'-6\"", "12' 3 1/2\"", "8'"].map((text) => parseNumber(text, "length_ft", true)), [120.5, 12 + 3.5 / 12, 8]);
  assert.deepEqual(["14,12,12", "8,000, -21,000", "14; 12 ,"].map((text) => parseNumbers(text)), [[14, 12, 12], [8000, -21_000], [14, 12]]);
  assert.deepEqual([parseNumber("18.288", "height_ft", true), parseNumber("44.704", "v_mph", true), parseNumber("18", "slope_deg", true)], [60, 100, 18]);
});

test("a segment joins a plan that was the footprint, and moves by itself", () => {
  const planned = materializePlan(setValue(INITIAL_INPUTS, "building.mean_roof_height_ft", 20), [[SQUARE]]);
  const inputs = appendSegment(planned, { rings: [SQUARE] });
  const moved = translateSegment(inputs, getSegments(inputs.file)[1], [10, 0]);
  assert.deepEqual(getSegments(moved.file).map(({ name, rings }) => [name, rings[0][0]]), [["Main roof", [0, 0]], ["Segment 1", [10, 0]]]);
});

test("a plan turned a quarter has its x to the north", () => {
  const axes = { at: { lat: 36, lng: -96 }, atFt: [0, 0], angleDeg: 90 };
  const point = toLatLng(axes, [1000, 0]);
  assert.ok(Math.abs(point.lat - (36 + 304.8 / 110_959)) < 1e-7 && Math.abs(point.lng + 96) < 1e-9); // a degree of latitude there is 110,959 m
  assert.deepEqual(toPlanCoordinates(axes, point), [1000, 0]);
});

test("a message has the page's names and units, and keeps the user's text", () => {
  const terms = { keys: new Set(["ae_ft2", "roof_height_ft"]), choices: new Set(["partially_open"]) };
  const formatMessage = (text) => replaceKeysWithLabels(text, terms);
  assert.equal(formatMessage("building.levels[1].roof_height_ft is missing."), "“Segment 2, roof height” is missing.");
  assert.equal(formatMessage("Give ae_ft2, not 'ae_ft2' or my_wing, if partially_open."), "Give “Ae”, not 'ae_ft2' or my_wing, if partially open.");
  assert.match(formatMessage("It answered 404. The service may have changed: check HAZARD_ASCE_URL, or use another source."), /^It answered 404\. Ask whoever[^_]*$/);
  assert.equal(addUnitsToLimits("It may be 3,000 at most, not 10000.0.", "building.eave_height_ft", true), "It may be 914.4 m at most, not 3048 m.");
});

test("a link stored with a release opens completely", () => {
  const path = new URL("../../releases/7214a42/links.json", import.meta.url);
  for (const { search, inputs } of JSON.parse(readFileSync(path, "utf8"))) {
    assert.deepEqual(fromLink(Object.fromEntries(new URLSearchParams(search)), Object.keys(inputs.file.site)), inputs);
  }
});

const typeValues = (inputs, path, values) => values.reduce((edited, value) => setValue(edited, path, value), inputs);
const ELL = [[0, 0], [20, 0], [20, 10], [10, 10], [10, 20], [0, 20]];
const SCHOOL = loadBuildingFile(INITIAL_INPUTS, {
  site: { hill: { shape: "ridge" } },
  building: {
    outline_ft: ELL, courtyards_ft: [SQUARE], eave_height_ft: 20, roof: "gable", roof_slope_deg: 18,
    levels: [{ name: "gym", outline_ft: SQUARE, roof_height_ft: 30 }, { name: "gym 2", outline_ft: ELL }],
  },
  components: [{ name: "joist", level: "gym" }, { name: "door", level: "gym 2" }],
  loads: [{ name: "joist", applies_to: "joist" }],
  shelter: { level: "gym" },
});

test("typing a value and deleting it restores its alternative", () => {
  const paths = ["building.length_ft", "building.width_ft", "building.mean_roof_height_ft", "building.levels[0].eave_height_ft", "site.kzt"];
  for (const path of paths) assert.deepEqual(typeValues(SCHOOL, path, [1, 12, 1, undefined]), SCHOOL, path);
  const rectangle = setValue(setValue(SCHOOL, "building.length_ft", 5), "building.width_ft", 6);
  assert.deepEqual(typeValues(rectangle, "building.outline_ft", [[[0]], undefined]).file, rectangle.file);
  const withoutLength = setValue(rectangle, "building.length_ft", undefined);
  assert.equal(withoutLength.file.building.outline_ft, undefined);
  assert.deepEqual(setValue(withoutLength, "building.width_ft", undefined), SCHOOL);
  assert.deepEqual(setRoof(setRoof(SCHOOL, "building.roof", "flat", []), "building.roof", "gable", ["roof_slope_deg"]), SCHOOL);
});

test("references follow a name through empty and duplicate keystrokes", () => {
  const { file } = typeValues(SCHOOL, "building.levels[0].name", ["gy", undefined, "gym 2", "main roof", "arena"]);
  assert.deepEqual([file.components.map(({ level }) => level), file.shelter.level], [["arena", "gym 2"], "arena"]);
  assert.deepEqual(typeValues(SCHOOL, "components[0].name", ["door", "truss"]).file.loads, [{ name: "joist", applies_to: "truss" }]);
  assert.equal(setValue(SCHOOL, "loads[0].name", "beam").file.loads[0].applies_to, "joist");
});

test("a shelter outlasts its last value, until it is removed", () => {
  assert.deepEqual(setValue(SCHOOL, "shelter.level", undefined).file.shelter, { kind: "community" });
  assert.equal(removeTable(SCHOOL, "shelter").file.shelter, undefined);
});

test("a segment's size and offset edit its outline", () => {
  const setDimensions = (path, values) => Object.entries(values).reduce((inputs, [key, value]) => setRectangleValue(inputs, path, key, value), SCHOOL);
  const [gym, annex] = ["building.levels[0]", "building.levels[1]"];
  assert.deepEqual([getRectangle(SCHOOL, gym), getRectangle(SCHOOL, annex)], [{ length_ft: 10, width_ft: 10, x_offset_ft: 0, y_offset_ft: 0 }, {}]);
  assert.deepEqual(setDimensions(gym, { length_ft: 0.2, x_offset_ft: 0.1, y_offset_ft: -10 }).file.building.levels[0].outline_ft, [[0.1, -10], [0.3, -10], [0.3, 0], [0.1, 0]]);
  assert.equal(setDimensions(gym, { x_offset_ft: "-" }).file.building.levels[0].outline_ft, undefined);
  const incomplete = setDimensions(annex, { length_ft: 3 });
  assert.deepEqual(setRectangleValue(incomplete, annex, "length_ft", undefined), SCHOOL);
  assert.equal(removeTable(incomplete, gym).drafts, undefined);
});

test("provenance comes from the inputs before an edit, even without their response", () => {
  const school = setSiteValues(INITIAL_INPUTS, { address: "Atlanta, GA", use: "school", ae_ft2: 2000, vt_mph: 68 });
  const edit = (inputs, conditions, values) => setSiteValues(preserveProvenance(inputs, conditions, false), values);
  const hospital = edit(school, { ae_ft2: 2000 }, { risk_category: "IV" });
  const larger = edit(hospital, { risk_category: "IV", ae_ft2: 2000 }, { ae_ft2: 9000 });
  assert.deepEqual(larger.snapshots.map(({ file }) => file.site.use), ["school", undefined]);
  const resolved = resolveSnapshot(resolveSnapshot(larger, CONDITIONS), { ...CONDITIONS, risk_category: "IV" });
  assert.deepEqual([resolved.file.site.read_for, resolved.snapshots], [{ vt_mph: CONDITIONS }, undefined]);
  assert.equal(setSiteValues(larger, { vt_mph: 68 }).snapshots, undefined);
});

test("a verification ends when its conditions change", () => {
  const verified = ["vt_mph", "v_mph"].reduce((inputs, name) => setVerified(inputs, name, true), ATLANTA);
  const listVerified = (path, value) => setValue(verified, path, value).file.site.verified;
  assert.deepEqual(listVerified("site.risk_category", "IV"), undefined);
  assert.deepEqual(listVerified("site.ae_ft2", 90_000), ["v_mph"]);
  assert.deepEqual(listVerified("building.length_ft", 40), ["vt_mph", "v_mph"]);
});

test("a degraded result is requested again", async () => {
  const { calls, results } = createManualCache(0, (value) => value === "fallback");
  results.get({ address: 1 });
  calls[0].resolve("fallback");
  await sleep(0);
  assert.deepEqual(results.get({ address: 1 }), { value: "fallback" });
  results.get(null);
  assert.deepEqual([results.get({ address: 1 }), calls.length], [{ isPending: true }, 2]);
});

test("a survey request does not present a derived Ae as supplied", () => {
  const footprint = { type: "Polygon", coordinates: [SQUARE] };
  const lookup = { site_lat: 5, site_lon: 5, ae_ft2: 100, ae_basis: "footprint's hull", outlines: [footprint] };
  const buildRequest = (values) => buildSurveyRequest(setSiteValues(INITIAL_INPUTS, values), lookup, undefined, {});
  assert.deepEqual(buildRequest({ footprint }), { footprint });
  assert.deepEqual(buildRequest({ footprint, structure: "largest_part" }), { lat: 5, lon: 5, ae_ft2: 100, ae_basis: "footprint's hull" });
});
