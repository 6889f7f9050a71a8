// A control names its policy by identity, as in "scenario.controllers.gisc-2.k", since the list may change under it.
const OF_A_POLICY = /^scenario\.controllers\.([a-z][^.]*)(.*)$/;

// The same rule as in isc_core/scenario/identities.py: a stored `id`, or else the kind, numbered from its second use.
export function identities(policies) {
  const stored = policies.map((policy) => policy?.id);
  const found = [];
  for (const policy of policies) {
    const isOwn = typeof policy?.id === "string" && !found.includes(policy.id);
    found.push(isOwn ? policy.id : firstUnused(policy?.kind, [...stored, ...found]));
  }
  return found;
}

function firstUnused(kind, taken) {
  let identity = String(kind);
  for (let number = 2; taken.includes(identity); number += 1) identity = `${kind}-${number}`;
  return identity;
}

// The path with its policy named by its present place in the list, or null if that policy is switched off.
export function placed({ scenario }, path) {
  const [, identity, rest] = OF_A_POLICY.exec(path) ?? [];
  if (!identity) return path;
  const place = identities(scenario?.controllers ?? []).indexOf(identity);
  return place < 0 ? null : `scenario.controllers.${place}${rest}`;
}
