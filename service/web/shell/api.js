// A request is {path, files, values}: an upload where it has files, and JSON otherwise.
// An answer is {path, body, result}: the JSON that `path` gave, as it came and as an object.

let key = "";

export function useKey(value) {
  key = value.trim();
}

/** A refusal by the service, or a failure to reach it, in the shape of a problem document. */
class Problem extends Error {
  constructor(code, errors) {
    super(errors[0].message);
    this.code = code;
    this.errors = errors;
  }
}

const plainProblem = (code, message) => new Problem(code, [{ location: "", message }]);

export const isSameRequest = (a, b) =>
  a.path === b.path &&
  a.files.length === b.files.length &&
  a.files.every((file, i) => file === b.files[i]) &&
  JSON.stringify(a.values) === JSON.stringify(b.values);

// Relative to the page, so that it works behind a path prefix.
const address = (relative) => new URL(relative, document.baseURI).href;

const addressOf = ({ path, files }) => address(files.length && path !== "import" ? `${path}/upload` : path);

/** Simple values are form fields of their own; lists and nested ones go in `options`. */
function textFields(values) {
  const entries = Object.entries(values);
  const nested = entries.filter(([, value]) => typeof value === "object");
  const simple = entries.filter(([, value]) => typeof value !== "object");
  return nested.length ? [...simple, ["options", JSON.stringify(Object.fromEntries(nested))]] : simple;
}

const asJson = (text) => new Blob([text], { type: "application/json" });

function bodyOf({ files, values }) {
  if (!files.length) return asJson(JSON.stringify(values));
  const form = new FormData();
  for (const file of files) form.append("file", file);
  for (const [name, value] of textFields(values)) form.append(name, value);
  return form;
}

/** What `read` makes of the response, or else a Problem is thrown. */
async function post(url, body, read, signal) {
  const headers = key ? { Authorization: `Bearer ${key}` } : {};
  let response, content;
  try {
    response = await fetch(url, { method: "POST", body, headers, signal });
    content = await (response.ok ? read(response) : response.json());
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

/** The only call that works anything out. */
export function compute(request, signal) {
  async function read(response) {
    const text = await response.text();
    return { path: request.path, body: asJson(text), result: JSON.parse(text) };
  }
  return post(addressOf(request), bodyOf(request), read, signal);
}

/** An answer that the page has cut out of a larger one. */
export const answerOf = (path, result) => ({ path, body: asJson(JSON.stringify(result)), result });

/** An answer as a file, in a Blob. `query` has the `format`, and may have a `table` or a `width`. */
export const fileOf = ({ path, body }, query, signal) =>
  post(address(`${path}/render?${new URLSearchParams(query)}`), body, (response) => response.blob(), signal);

/** What to show of an answer: see schemas/views.py. */
export const viewOf = ({ path, body }, signal) =>
  post(address(`${path}/render?format=view`), body, (response) => response.json(), signal);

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
  return [`curl -sS ${shellWord(addressOf(request))}`, ...authorisation, ...body].join(" \\\n  ");
}
