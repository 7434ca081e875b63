// A request is {path, files, values}: an upload where it has files, and JSON otherwise. A chart's may have a `width`.

let key = "";

export function useKey(value) {
  key = value.trim();
}

/** A refusal by the service, or a failure to reach it, in the shape of a problem document. */
export class Problem extends Error {
  constructor(code, errors) {
    super(errors[0].message);
    Object.assign(this, { code, errors });
  }
}

export const plainProblem = (code, message) => new Problem(code, [{ location: "", message }]);

export const isSameRequest = (a, b) =>
  a.path === b.path &&
  a.files.length === b.files.length &&
  a.files.every((file, i) => file === b.files[i]) &&
  JSON.stringify(a.values) === JSON.stringify(b.values);

// Relative to the page, so that it works behind a path prefix.
function address({ path, files, width }, format) {
  const query = format === "json" ? "" : `?format=${format}${width ? `&width=${width}` : ""}`;
  return new URL(`${path}${files.length ? "/upload" : ""}${query}`, document.baseURI).href;
}

/** Simple values are form fields of their own; lists and nested ones go in `options`. */
function textFields(values) {
  const entries = Object.entries(values);
  const nested = entries.filter(([, value]) => typeof value === "object");
  const simple = entries.filter(([, value]) => typeof value !== "object");
  return nested.length ? [...simple, ["options", JSON.stringify(Object.fromEntries(nested))]] : simple;
}

function bodyOf({ files, values }) {
  if (!files.length) return new Blob([JSON.stringify(values)], { type: "application/json" });
  const form = new FormData();
  for (const file of files) form.append("file", file);
  for (const [name, value] of textFields(values)) form.append(name, value);
  return form;
}

/** The answer: an object for `json`, and a Blob for any other format. */
export async function send(request, format, signal) {
  const headers = key ? { Authorization: `Bearer ${key}` } : {};
  let response, content;
  try {
    response = await fetch(address(request, format), { method: "POST", body: bodyOf(request), headers, signal });
    content = await (response.ok && format !== "json" ? response.blob() : response.json());
  } catch {
    const message = response
      ? `The service answered with status ${response.status}, and nothing readable. Try again.`
      : "The service did not answer. Try again; if a file has changed since you chose it, choose it again.";
    content = null;
    if (!signal?.aborted) throw plainProblem("no_answer", message);
  }
  // An answer that was overtaken never reaches the page.
  signal?.throwIfAborted();
  if (response.ok) return content;
  if (content?.errors?.length) throw new Problem(content.code, content.errors);
  throw plainProblem(content?.code, `The service answered with status ${response.status}. Try again.`);
}

const shellWord = (text) => (/^[\w@=./:-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`);

// curl reads ; and , in a file's name as its own syntax unless the name is in double quotes.
const curlName = (name) => (/^[\w.-]+$/.test(name) ? name : `"${name.replace(/["\\]/g, "\\$&")}"`);

export function curlCommand(request) {
  const { files, values } = request;
  const body = files.length
    ? [
        ...files.map((file) => `-F ${shellWord(`file=@${curlName(file.name)}`)}`),
        ...textFields(values).map(([name, value]) => `--form-string ${shellWord(`${name}=${value}`)}`),
      ]
    : ["-H 'Content-Type: application/json'", `--data-raw ${shellWord(JSON.stringify(values))}`];
  const authorisation = key ? ['-H "Authorization: Bearer $FIELDCAST_KEY"'] : [];
  return [`curl -sS ${shellWord(address(request, "json"))}`, ...authorisation, ...body].join(" \\\n  ");
}
