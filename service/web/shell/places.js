// The browser's Back and Forward, between the page's screens. The screens are kept in memory, as the files are.

/** `here` describes the screen on show, and `restore` shows such a screen again. */
export function trackPlaces(here, restore) {
  const places = new Map();
  // The entries from before a reload are still in the browser's history, and must match no place.
  const newKey = () => `${performance.timeOrigin} ${places.size}`;
  let key = newKey();
  history.replaceState(key, "");
  history.scrollRestoration = "manual";
  window.addEventListener("popstate", ({ state }) => {
    places.set(key, here());
    key = state;
    if (places.has(key)) restore(places.get(key));
  });

  /** Make a function that opens a screen also a step that Back undoes. */
  return (open) => (...given) => {
    places.set(key, here());
    key = newKey();
    history.pushState(key, "");
    open(...given);
  };
}
