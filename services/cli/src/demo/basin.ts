// The demo's geography. It is made up, as are its names.

/** Longitude and latitude. */
export type Position = readonly [number, number];

/** Each from its source to its mouth. */
const RIVERS = {
  main: [
    [110.98, 28.93],
    [111.12, 28.87],
    [111.2, 28.76],
    [111.36, 28.73],
    [111.45, 28.62],
    [111.6, 28.6],
    [111.7, 28.5],
    [111.86, 28.49],
    [111.95, 28.39],
    [112.12, 28.33],
  ],
  north: [
    [111.5, 29.1],
    [111.47, 28.98],
    [111.54, 28.88],
    [111.5, 28.76],
    [111.56, 28.68],
    [111.53, 28.61],
  ],
  east: [
    [112.03, 28.98],
    [111.92, 28.9],
    [111.93, 28.78],
    [111.81, 28.7],
    [111.83, 28.58],
    [111.78, 28.495],
  ],
  west: [
    [110.95, 28.48],
    [111.07, 28.5],
    [111.13, 28.59],
    [111.24, 28.62],
    [111.28, 28.745],
  ],
  south: [
    [111.2, 28.22],
    [111.33, 28.26],
    [111.42, 28.37],
    [111.56, 28.38],
    [111.65, 28.55],
  ],
} satisfies Record<string, Position[]>;

const DIVIDE: Position[] = [
  [110.86, 28.98],
  [111.05, 29.08],
  [111.3, 29.06],
  [111.48, 29.2],
  [111.75, 29.08],
  [112.05, 29.1],
  [112.18, 28.9],
  [112.12, 28.62],
  [112.2, 28.32],
  [111.98, 28.2],
  [111.65, 28.18],
  [111.4, 28.1],
  [111.1, 28.14],
  [111.02, 28.32],
  [110.82, 28.44],
  [110.92, 28.72],
  [110.86, 28.98],
];

/** Halves each stretch a few times, and pushes each new point a little to one side. */
function meandering(line: readonly Position[], depth = 4): readonly Position[] {
  if (depth === 0) return line;
  const finer = line.flatMap(([x, y], at): Position[] => {
    const next = line[at + 1];
    if (!next) return [[x, y]];
    const [east, north] = [next[0] - x, next[1] - y];
    const push = 0.16 * Math.sin(977 * x + 1231 * y + depth);
    return [
      [x, y],
      [x + east / 2 - push * north, y + north / 2 + push * east],
    ];
  });
  return meandering(finer, depth - 1);
}

/** The place at a share of the way down a river. */
export function on(river: keyof typeof RIVERS, share: number): Position {
  const course = meandering(RIVERS[river]);
  return course[Math.round(share * (course.length - 1))] as Position;
}

/** For `api.map.overlayFile`. */
export function basinGeoJson(): string {
  const feature = (type: string, coordinates: unknown, properties = {}): object => ({
    type: 'Feature',
    properties,
    geometry: { type, coordinates },
  });
  const rivers = Object.entries(RIVERS).map(([name, line]) =>
    feature('LineString', meandering(line), { 'stroke-width': name === 'main' ? 4 : 2 }),
  );
  const features = [feature('Polygon', [meandering(DIVIDE)]), ...rivers];
  return JSON.stringify({ type: 'FeatureCollection', features });
}
