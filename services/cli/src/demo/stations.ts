import type { Secrets } from '@thalweg/protocols';
import type { Quantity } from '@thalweg/schemas';
import { on, type Position } from './basin.ts';

export interface DemoStation {
  protocol: string;
  transport: string;
  /** It gives the address. */
  number: number;
  name: string;
  at: Position;
  variant?: string;
  /** The dialect, where it is not the listener's. */
  profile?: string;
  secrets?: Secrets;
  /** Hours between the reports of its history. By default, one. */
  everyH?: number;
  /** How far back its history goes. */
  days?: number;
  /** From 0 to 9: the further down the river, the later the flood. */
  reach?: number;
  /** Its warning and guarantee levels, as shares of the flood's rise. */
  banks?: readonly [number, number];
  thresholds?: Readonly<Record<string, number>>;
  /** Its sensor map, where the protocol gives values no unit. */
  sensors?: readonly { code: string; quantity: Quantity; scale: number }[];
  /** What goes wrong with it, so that the console has that to show. See scenario.ts. */
  mishap?: 'gap' | 'spike' | 'battery' | 'silence' | 'password';
  hasCamera?: boolean;
}

type Kind = Omit<DemoStation, 'number' | 'name' | 'at'>;
type Member = [name: string, at: Position, own?: Partial<DemoStation>];

/** Stations of one kind, numbered from `first`. */
function fleet(kind: Kind, first: number, ...members: Member[]): DemoStation[] {
  return members.map(([name, at, own], index) => ({
    ...kind,
    number: first + index,
    name,
    at,
    ...own,
  }));
}

const sl651 = { protocol: 'sl651', transport: 'tcp' };
const meter = { everyH: 24, days: 21 };

const GAUGES = [
  ...fleet(
    { ...sl651, secrets: { password: '4C1D' } },
    61_100_101,
    ['青源 Qingyuan', on('main', 0.06), { reach: 0, banks: [0.8, 1.2] }],
    ['石门坎 Shimenkan', on('main', 0.2), { reach: 1, banks: [0.85, 1.25], mishap: 'spike' }],
    [
      '白沙渡 Baishadu',
      on('main', 0.38),
      { reach: 3, banks: [0.78, 1.15], thresholds: { rain_24h: 80 } },
    ],
    ['柳林桥 Liulinqiao', on('main', 0.5), { reach: 4, banks: [0.8, 1.12], mishap: 'gap' }],
    [
      '双河口 Shuanghekou',
      on('main', 0.64),
      { reach: 6, banks: [0.68, 0.9], hasCamera: true, mishap: 'gap' },
    ],
    ['龙王庙 Longwangmiao', on('main', 0.76), { reach: 7, banks: [0.84, 1.15] }],
    ['枫树湾 Fengshuwan', on('main', 0.87), { reach: 8, banks: [1.03, 1.3] }],
    ['望江亭 Wangjiangting', on('main', 0.98), { reach: 9, banks: [1.1, 1.4], mishap: 'battery' }],
    ['新桥 Xinqiao', on('east', 0.62), { mishap: 'password' }],
  ),
  ...fleet(
    { ...sl651, transport: 'udp', variant: 'ascii' },
    61_100_201,
    ['竹溪 Zhuxi', on('north', 0.15), { reach: 1, banks: [1.1, 1.5], mishap: 'silence' }],
    ['梅岭 Meiling', on('north', 0.55), { reach: 2, banks: [1.1, 1.4] }],
  ),
  ...fleet({ ...sl651, profile: 'soil', everyH: 6 }, 61_100_301, [
    '麦田坝 Maitianba',
    [111.7, 28.86],
  ]),
  ...fleet({ ...sl651, profile: 'henan-rain', everyH: 3 }, 1_101_020_001, [
    '上湾村 Shangwan',
    on('east', 0.05),
  ]),
  ...fleet({ ...sl651, profile: 'henan-broadcast', everyH: 6 }, 1_801_020_001, [
    '下湾村 Xiawan',
    on('east', 0.35),
  ]),
  ...fleet(
    { protocol: 'slt812', transport: 'tcp', days: 2 },
    261_100_401,
    ['东闸 Dongzha', on('south', 0.72), { reach: 5 }],
    ['西闸 Xizha', on('south', 0.42), { reach: 3, transport: 'udp', variant: 'format-2' }],
  ),
  ...fleet(
    { protocol: 'szy206', transport: 'tcp', everyH: 3 },
    1,
    ['东郊水厂 Dongjiao', [112.04, 28.62]],
    ['南湖灌区 Nanhu', [111.66, 28.27]],
    ['西山电厂 Xishan', [111.3, 28.47], { transport: 'udp', variant: 'slt427-2021' }],
  ),
  ...fleet(
    {
      protocol: 'geohazard',
      transport: 'mqtt',
      everyH: 3,
      secrets: { key: 'demo-key-of-the-slopes' },
    },
    520_301,
    ['老鹰岩滑坡 Laoyingyan', [111.24, 28.98]],
    ['黄泥沟 Huangnigou', [111.72, 29.02], { reach: 2 }],
    ['滚石坡 Gunshipo', [111.02, 28.7], { transport: 'coap', secrets: undefined }],
  ),
  ...fleet({ protocol: 'slz388', transport: 'tcp', everyH: 3 }, 1, [
    '上游分中心 Upstream centre',
    [111.33, 28.88],
  ]),
  ...fleet(
    {
      protocol: 'alert2',
      transport: 'tcp',
      days: 2,
      secrets: { key: 'passphrase:demo' },
      thresholds: { rain_tip_mm: 0.1 },
    },
    4401,
    ['Alder Creek', on('west', 0.05)],
    ['Miller Ford', on('west', 0.4), { reach: 1 }],
    ['Two Rocks', on('west', 0.72), { reach: 2 }],
  ),
  ...fleet({ protocol: 'adap', transport: 'poll' }, 1, ['Pegel Mühlengrund', on('south', 0.08)]),
];

const JOYO_SENSORS = [
  { code: 'forward', quantity: 'volume_forward', scale: 0.001 },
  { code: 'reverse', quantity: 'volume_reverse', scale: 0.001 },
  { code: 'pressure', quantity: 'water_pressure', scale: 1 },
  { code: 'battery', quantity: 'supply_voltage', scale: 0.01 },
] as const;

const METERS = [
  ...fleet(
    { ...meter, protocol: 'viewshine', transport: 'udp', reach: 4, days: 6 },
    202_507_000_101,
    ['柳林新村 3-101 Liulin', [111.47, 28.53]],
    ['柳林新村 3-102 Liulin', [111.49, 28.515], { reach: 1 }],
    ['柳林新村 3-201 Liulin', [111.468, 28.5], { reach: 2 }],
  ),
  ...fleet(
    {
      ...meter,
      protocol: 'joyo',
      transport: 'tcp',
      variant: 'large-meter',
      reach: 8,
      sensors: JOYO_SENSORS,
    },
    320_100_001,
    ['青源纺织厂 Qingyuan mill', [111.04, 28.83]],
    ['白沙渡医院 Baishadu hospital', [111.35, 28.62], { reach: 3 }],
  ),
  ...fleet(
    {
      ...meter,
      protocol: 'qzy',
      reach: 5,
      transport: 'tcp',
      secrets: { key: '6D1E0A4F93C27B58E4A1F06C2D9B7358' },
    },
    240_335_000_101,
    ['望江小区 5-301 Wangjiang', [112.02, 28.29]],
    ['望江小区 5-302 Wangjiang', [112.04, 28.275], { reach: 1 }],
  ),
  ...fleet(
    { ...meter, protocol: 'gers', transport: 'udp', secrets: { key: 'demo-key-of-gers' } },
    861_000_000_000_001,
    ['滨江花园 1-101 Binjiang', [111.8, 28.41]],
    ['滨江花园 1-102 Binjiang', [111.82, 28.395], { reach: 1 }],
  ),
  ...fleet(
    {
      ...meter,
      protocol: 'cuwa',
      reach: 6,
      transport: 'tcp',
      secrets: { key: 'demo-key-of-cuwa' },
    },
    4_201_000_000_000_001,
    ['东湖新村 3-201 Donghu', [111.68, 28.68]],
    ['东湖新村 3-202 Donghu', [111.7, 28.665], { reach: 1 }],
  ),
];

export const DEMO_STATIONS: readonly DemoStation[] = [...GAUGES, ...METERS];
