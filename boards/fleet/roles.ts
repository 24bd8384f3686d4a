// What the boards' statuses say together. A board without our firmware has none.

import type { Status } from "../../firmware/api-types.ts";

type Statuses = Map<string, Status | null>;

/** The name of the board that leads, if all of the others follow it. */
export function agreedLeader(statuses: Statuses): string | undefined {
  const [leader, leading] = [...statuses].find(([, status]) => status?.role === "leader") ?? [];
  const agrees = ([name, status]: [string, Status | null]): boolean =>
    name === leader || (status?.role === "follower" && status.leader === leading?.id);
  return [...statuses].every(agrees) ? leader : undefined;
}

/** Such as "leader: door; following door: window, roof; searching: shed". */
export function describeRoles(statuses: Statuses): string {
  const nameOf = (id: number | null): string =>
    [...statuses].find(([, status]) => status?.id === id)?.[0] ?? "another board";
  const groups = new Map<string, string[]>();
  for (const [name, status] of statuses) {
    const role = status?.role ?? "no firmware";
    const label = status?.role === "follower" ? `following ${nameOf(status.leader)}` : role;
    groups.set(label, [...(groups.get(label) ?? []), name]);
  }
  return [...groups].map(([label, names]) => `${label}: ${names.join(", ")}`).join("; ");
}

/** Whether all name one leader, who need not be among them. */
export function nameOneLeader(statuses: Statuses): boolean {
  const [leader, ...others] = new Set([...statuses.values()].map((status) => status?.leader));
  return !!leader && others.length === 0;
}
