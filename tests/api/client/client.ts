// A caller of the API, written against the types that openapi-typescript generates from it.
import createClient from "openapi-fetch";
import type { components, paths } from "./build/schema.js";

type Verdict = "required" | "not_required" | "confirm" | "unknown";
type Problem = components["schemas"]["Problem"];

function unwrap<T>({ data, error }: { data?: T; error?: Problem }): T {
  if (data === undefined) throw new Error(`${error?.field}: ${error?.detail}`);
  return data;
}

export async function callApi(baseUrl: string) {
  const client = createClient<paths>({ baseUrl });
  const tulsa = { lat: 36.15, lon: -95.99 };

  const query = { ...tulsa, risk_category: 4, ae_ft2: 50_000, exposure: "B" } as const;
  const lookup = unwrap(await client.GET("/v1/lookup", { params: { query } }));
  const verdict: Verdict = lookup.tornado_design;
  const levels: ("info" | "check" | "danger")[] = lookup.notices.map((notice) => notice.level);
  const rejected = await client.POST("/v1/lookup", { body: { address: "Tulsa, OK" } });

  const sites = [{ id: "a", ...query }, { address: "Boise, ID", use: "hospital" }];
  const batch = unwrap(await client.POST("/v1/lookup/batch", { body: { sites } }));
  const verdicts: Verdict[] = batch.results.map((result) => result.tornado_design);

  const survey = unwrap(await client.GET("/v1/survey", { params: { query: tulsa } }));
  const windMph: number | null = survey.v_mph_by_risk.IV;
  const kzts: (number | null)[] = survey.sectors.map((sector) => sector.kzt);

  const body: components["schemas"]["BuildingFile"] = {
    site: { risk_category: "IV", exposure: "B", vt_mph: 107, v_mph: 120, ...tulsa },
    building: { length_ft: 200, width_ft: 175, mean_roof_height_ft: 70, enclosure: "enclosed" },
  };
  const pressures = unwrap(await client.POST("/v1/pressures", { body }));
  const qhtPsf: number | null = pressures.qht_psf;
  const suctionPsf: number = Math.min(...pressures.rows.map((row) => row.wind_min_psf));
  const designed: Verdict = pressures.site.tornado_design;
  const qhtPa: number | null = unwrap(await client.POST("/v1/pressures/si", { body })).qht_pa;
  const report: string = unwrap(await client.POST("/v1/pressures.html", { body, parseAs: "text" }));

  const field = rejected.error?.field;
  return { verdict, levels, field, verdicts, windMph, kzts, qhtPsf, suctionPsf, designed, qhtPa, report };
}

// Never called: each line must fail to compile.
export async function sendInvalidRequests(client: ReturnType<typeof createClient<paths>>) {
  // @ts-expect-error There is no such category.
  await client.GET("/v1/lookup", { params: { query: { risk_category: "V" } } });
  // @ts-expect-error A request names no file.
  await client.GET("/v1/survey", { params: { query: { dem: "hills.tif" } } });
  // @ts-expect-error There is no such exposure.
  await client.POST("/v1/lookup/batch", { body: { sites: [{ exposure: "A" }] } });
  const { data } = await client.POST("/v1/pressures", { body: {} });
  // @ts-expect-error A misspelled field, nested in a response.
  return data?.site.steps[0].outcome;
}
