// A user's program, on the types that openapi-typescript generates.
import createClient from "openapi-fetch";
import type { paths } from "./fieldcast.js";

export async function run(baseUrl: string, table: string) {
  const client = createClient<paths>({ baseUrl });
  const planned = await client.POST("/predict-returns", {
    body: {
      model: { time_unit: "month", components: [{ distribution: "exponential", parameters: { mean: 500 } }] },
      planned_shipments: [{ period: "2026-01", units: 1000 }],
    },
  });
  const uploaded = await client.POST("/predict-returns/upload", {
    body: { file: [table], horizon: 3 },
    bodySerializer(body) {
      const form = new FormData();
      form.append("file", new Blob([body.file[0]]), "returns.csv");
      form.append("horizon", String(body.horizon));
      return form;
    },
  });
  const refused = await client.POST("/predict-returns", { body: { horizon: 0 } });
  if (typeof planned.data !== "object" || typeof uploaded.data !== "object") throw new Error("No JSON came back.");
  return {
    planned: planned.data.total.value,
    units: uploaded.data.reading?.units,
    periods: uploaded.data.forecast.map((row) => row.period),
    refusal: refused.error?.code,
  };
}
