// How the columns of a spreadsheet map to the fields of an entry.

/** The headers that each field goes by. STCD and its like are the column names of SL 323. */
const HEADERS: Readonly<Record<string, readonly string[]>> = {
  network: ['站网', '网络'],
  station: ['address', 'station address', '遥测站地址', '遥测站编码', '设备地址', '表号'],
  /** The address, unless another column has that. */
  code: ['station id', 'station code', 'stcd', '站码', '测站编码', '站号'],
  name: ['station name', 'stnm', '站名', '测站名称', '名称'],
  official_code: ['水文站码', '国家站码'],
  longitude: ['lon', 'lng', 'long', 'lgtd', '经度', '东经'],
  latitude: ['lat', 'lttd', '纬度', '北纬'],
  region: ['basin', 'addvcd', '区域', '行政区', '行政区划', '流域'],
  time_zone: ['zone', 'tz', '时区'],
  profile: ['规约', '规约类型'],
  report_interval_s: ['报送间隔', '上报间隔'],
  sensors: ['传感器'],
  'secrets.password': ['password', '密码'],
  'thresholds.stage_warning': ['warning level', 'wrz', '警戒水位'],
  'thresholds.stage_guarantee': ['guarantee level', 'grz', '保证水位'],
};

/** Without case, spaces, a star for "required", or a unit in brackets. */
export function plain(header: string): string {
  return header
    .normalize('NFKC')
    .toLowerCase()
    .replace(/\(.*\)|\[.*\]|[\s_*:-]/g, '');
}

const FIELDS = new Map(
  Object.entries(HEADERS).flatMap(([field, headers]) =>
    [field, ...headers].map((header) => [plain(header), field] as const),
  ),
);

export function fieldOf(header: string): string | undefined {
  const [, group, name] = /^(setting|threshold|secret)s?\.([\w.]+)$/i.exec(header) ?? [];
  return group ? `${group.toLowerCase()}s.${name}` : FIELDS.get(plain(header));
}

export function isHeaderRow(cells: readonly string[]): boolean {
  return cells.some((cell) => ['station', 'code'].includes(fieldOf(cell) ?? ''));
}

/** The field of each column, or undefined for a column that is not ours. */
export function fieldsOf(headers: readonly string[]): (string | undefined)[] {
  const fields = headers.map(fieldOf);
  // Beside a station's code, "address" is where it stands.
  const street = fields.filter((field) => field === 'station' || field === 'code').length > 1;
  const ours = fields.map((field, index) =>
    street && plain(headers[index] ?? '') === 'address' ? undefined : field,
  );
  const codeField = ours.includes('station') ? 'official_code' : 'station';
  return ours.map((field) => (field === 'code' ? codeField : field));
}

/** Cells, each with its field, as what `stationChange` takes. An empty cell clears its field. */
export function changeOf(cells: readonly (readonly [string, string])[]): Record<string, unknown> {
  const change: Record<string, unknown> = {};
  for (const [field, cell] of cells) {
    const [, group = field, name] = /^(\w+)\.(.+)/.exec(field) ?? [];
    const value = cellValue(field, cell);
    change[group] = name ? { ...(change[group] as object), [name]: value } : value;
  }
  return change;
}

/** Text that is no value of the field stays text, to be refused. */
function cellValue(field: string, cell: string): unknown {
  if (field === 'sensors') return cell === '' ? [] : (jsonOf(cell) ?? cell);
  if (field === 'longitude' || field === 'latitude') return cell === '' ? null : degreesOf(cell);
  if (field === 'report_interval_s' || field.startsWith('thresholds.')) {
    return cell === '' ? null : numberOf(cell, field === 'report_interval_s');
  }
  return field.includes('.') && cell === '' ? null : cell;
}

function jsonOf(cell: string): unknown {
  try {
    return JSON.parse(cell);
  } catch {
    return undefined;
  }
}

/** A comma is a decimal mark, except that "3,600" is ambiguous unless the number must be whole. */
export function numberOf(cell: string, isWhole = false): number | string {
  const text = cell.normalize('NFKC').replace('\u2212', '-');
  if (/^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?$/.test(text)) {
    return isWhole || text.includes('.') ? Number(text.replaceAll(',', '')) : cell;
  }
  const isNumber = /^[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?$/i.test(text);
  return isNumber ? Number(text.replace(',', '.')) : cell;
}

const SEXAGESIMAL =
  /^(-?)(\d+(?:\.\d+)?)[°度]?(?:(?<=[°度])([0-5]?\d(?:\.\d+)?)['′分](?:([0-5]?\d(?:\.\d+)?)(?:"|′′|''|秒))?)?([NSEW]?)$/i;

/** `112.5`, `112,5`, or `112°30′00″E`. */
function degreesOf(cell: string): number | string {
  const text = cell.normalize('NFKC').replace(/\s/g, '').replace(',', '.').replace('\u2212', '-');
  const [, sign, degrees, minutes = 0, seconds = 0, side = ''] = SEXAGESIMAL.exec(text) ?? [];
  if (degrees === undefined) return numberOf(cell);

  const size = Number(degrees) + Number(minutes) / 60 + Number(seconds) / 3600;
  return sign || /[SW]/i.test(side) ? -size : size;
}
