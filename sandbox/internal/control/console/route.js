// The URL's fragment has the view and its state, as in #data?type=Note&id=cc:501, so that Reload and Back keep them.

export const viewInURL = () => location.hash.slice(1).split("?")[0];

export function parameters() {
  const start = location.hash.indexOf("?");
  return Object.fromEntries(new URLSearchParams(start < 0 ? "" : location.hash.slice(start)));
}

// fragmentWith leaves out the parameters that have no value.
function fragmentWith(changes) {
  const given = Object.entries({ ...parameters(), ...changes }).filter(([, value]) => value);
  const query = new URLSearchParams(given).toString().replaceAll("%3A", ":");
  return query ? `#${viewInURL()}?${query}` : `#${viewInURL()}`;
}

// pushParameters makes a change that Back undoes.
export function pushParameters(changes) {
  const fragment = fragmentWith(changes);
  if (fragment !== location.hash) history.pushState(null, "", fragment);
}

export function replaceParameters(changes) {
  history.replaceState(null, "", fragmentWith(changes));
}
