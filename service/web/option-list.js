// An analysis's options, as the specification has them: a field for each, named by its dotted path in the request.

const FROM_FILES = [
  "shipments", "planned_shipments", "returns", "removals", "observations", "records", "periods", "products", "parts",
  "repairs", "ends", "new", "reference",
];
const LABELS = {
  as_of: "Last complete period",
  at: "Conditions to predict at",
  b_lives: "B-lives",
  confidence: "Range, as a share",
  cost_per_return: "Cost of a return",
  defective_share: "Only a share of units can fail",
  distributions: "Families",
  exclude_codes: "Return codes to leave out",
  exclude_shipped: "Shipping periods to leave out",
  failure_rate_fit: "Failure rate, in FIT",
  model: "Saved model",
  period: "Period to rank",
  records_from: "First period with records",
  resolution: "Length of a period",
  usage: "Measure life on a meter",
  warranty: "Warranty, in periods",
  where: "Only these",
};
const PERIOD_LENGTH = 32; // only a period's label has this limit

export const inWords = (name) =>
  name.replaceAll("_", " ").replace(/ fit$/, ", in FIT").replace(/^./, (first) => first.toUpperCase());

/** The components and paths, or null where the service does not give them. */
export async function loadSpecification() {
  try {
    const response = await fetch(new URL("openapi.json", document.baseURI));
    return response.ok ? await response.json() : null;
  } catch {
    return null;
  }
}

/** A schema with its reference followed and null set aside. Of "one or a list", it is the list. */
function resolve(schema, components) {
  const { $ref, anyOf, ...own } = schema;
  if ($ref) return resolve({ ...components[$ref.split("/").pop()], ...own }, components);
  if (!anyOf) return own;
  const kinds = anyOf.filter((each) => each.type !== "null");
  return resolve({ ...(kinds.find((each) => each.type === "array") ?? kinds[0]), ...own }, components);
}

const choicesOf = (schema) => schema.enum.map((value) => [value, inWords(String(value))]);

function listKind(item) {
  if (item.enum) return { kind: "several", choices: choicesOf(item) };
  if (item.type === "string") return { kind: item.maxLength === PERIOD_LENGTH ? "periods" : "names" };
  if (item.properties) return { kind: "json", keys: Object.keys(item.properties) };
  return { kind: item.type === "array" ? "json" : "numbers" };
}

function kindOf(schema, components) {
  if (schema.enum) {
    const unset = schema.default == null ? "Automatic" : inWords(String(schema.default));
    return { kind: "choice", choices: [["", unset], ...choicesOf(schema).filter(([value]) => value !== schema.default)] };
  }
  if (schema.type === "array") return listKind(resolve(schema.items, components));
  if (schema.type === "object") return { kind: "map", keys: schema.additionalProperties?.enum };
  return { kind: { boolean: "switch", string: "text" }[schema.type] ?? "number", example: schema.examples?.[0] };
}

function fieldsOf(owner, components, path) {
  return Object.entries(owner.properties).flatMap(([key, given]) => {
    const schema = resolve(given, components);
    const field = {
      name: [...path, key].join("."),
      label: LABELS[key] ?? inWords(key),
      section: path.map((each) => (each === "where" ? LABELS.where : inWords(each))).join(": "),
      hint: schema.description?.replaceAll("`", ""),
      fallback: schema.default,
    };
    if (schema.type === "array" && FROM_FILES.includes(key)) return [];
    if (key === "model") return [{ ...field, kind: "file" }];
    if (!schema.properties) return [{ ...field, ...kindOf(schema, components) }];
    const inside = fieldsOf(schema, components, [...path, key]);
    // An empty `usage` is itself a choice: all of it is then learnt from the readings.
    return key === "usage" ? [{ ...field, section: inside[0].section, kind: "presence" }, ...inside] : inside;
  });
}

function usualKind({ choices, columns, isList, inList }, listed) {
  if (choices) return inList || listed?.kind === "several" ? "oneOfList" : "choice";
  if (columns) return "rows";
  return isList ? "numbers" : (listed?.kind ?? "number");
}

/** The analysis's usual fields, and then all its others. */
export function optionsOf(specification, analysis) {
  const body = specification?.paths[`/${analysis.path}`]?.post.requestBody.content["application/json"].schema;
  const components = specification?.components.schemas;
  const all = body ? fieldsOf(resolve(body, components), components, []) : [];
  const usual = (analysis.fields ?? []).map((field) => {
    const listed = all.find(({ name }) => name === field.name);
    return { ...listed, ...field, kind: usualKind(field, listed), isUsual: true };
  });
  return [...usual, ...all.filter((field) => !usual.some(({ name }) => name === field.name))];
}
