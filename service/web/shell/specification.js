// The service's own description of its analyses.

async function load() {
  try {
    const response = await fetch(new URL("openapi.json", document.baseURI));
    return response.ok ? await response.json() : null;
  } catch {
    return null;
  }
}

/** Null where the service does not give it. */
export const specification = await load();

/** A schema with its reference followed and null set aside. Of "one or a list", it is the list. */
export function resolve(schema) {
  const { $ref, anyOf, ...own } = schema;
  if ($ref) return resolve({ ...specification.components.schemas[$ref.split("/").pop()], ...own });
  if (!anyOf) return own;
  const kinds = anyOf.filter((each) => each.type !== "null");
  return resolve({ ...(kinds.find((each) => each.type === "array") ?? kinds[0]), ...own });
}

/** The schema of an analysis's request, or null where it is not known. */
export function requestOf(path) {
  const schema = specification?.paths[`/${path}`]?.post.requestBody.content["application/json"].schema;
  return schema ? resolve(schema) : null;
}

/** An analysis is a path that also takes uploads. */
export function listAnalyses() {
  const paths = specification?.paths ?? {};
  return Object.keys(paths)
    .filter((path) => `${path}/upload` in paths)
    .map((path) => ({ path: path.slice(1), operation: paths[path].post, request: requestOf(path.slice(1)) }));
}
