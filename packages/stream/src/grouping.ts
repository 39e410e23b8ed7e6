/** Keeps the order within each topic. */
export function groupByTopic<Record extends { topic: string }>(
  records: readonly Record[],
): Map<string, Record[]> {
  const groups = new Map<string, Record[]>();
  for (const record of records) {
    const group = groups.get(record.topic);
    if (group) group.push(record);
    else groups.set(record.topic, [record]);
  }
  return groups;
}
