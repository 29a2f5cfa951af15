// A result's numbers in the units on show. `unit` is the ending of a key, such as "ft2".

import { store } from "../store/current.js";
import { convertValue, getUnitLabel, addSiValues } from "./quantities.js";
import { formatTenths, formatInteger } from "./labels.js";

const formatHundredths = (number) => number.toFixed(2);
const FORMATTERS = { ft: formatTenths, "ft²": formatInteger, mph: formatTenths, psf: formatTenths, m: formatHundredths, "m²": formatInteger, "m/s": formatTenths, Pa: formatInteger };

export const isSi = () => Boolean(store.inputs.view.si);
export const getUnitName = (unit) => getUnitLabel(`_${unit}`, isSi());
export const toDisplayUnits = (value, unit) => convertValue(value, `_${unit}`, isSi());
export const formatValue = (value, unit) => FORMATTERS[getUnitName(unit)](toDisplayUnits(value, unit));
export const formatQuantity = (value, unit) => `${formatValue(value, unit)} ${getUnitName(unit)}`;
export const formatRange = (low, high, unit) => (low === high ? formatValue(low, unit) : `${formatValue(low, unit)}–${formatValue(high, unit)}`);
/** A contour's speed, with no more digits than tell it from the next. */
export const formatContourSpeed = (mph) => String(isSi() ? toDisplayUnits(mph, "mph").toFixed(Number.isInteger(mph) ? 1 : 2) : mph);
export const localizeUnits = (text) => (isSi() ? addSiValues(text) : text);
