import type { Secrets } from '@thalweg/protocols';

export interface DemoFleet {
  protocol: string;
  transport: string;
  /** One station for each. */
  names: readonly string[];
  /** The number of its first station. */
  first: number;
  variant?: string;
  secrets?: Secrets;
  /** The dialect, where it is not the listener's. */
  profile?: string;
  /** By default, an hour. */
  reportIntervalS?: number;
}

/** The places are made up. */
export const DEMO_FLEETS: readonly DemoFleet[] = [
  {
    protocol: 'sl651',
    transport: 'tcp',
    first: 61_100_101,
    secrets: { password: '4C1D' },
    names: [
      '青源 Qingyuan',
      '石门坎 Shimenkan',
      '白沙渡 Baishadu',
      '柳林桥 Liulinqiao',
      '双河口 Shuanghekou',
      '龙王庙 Longwangmiao',
      '枫树湾 Fengshuwan',
      '望江亭 Wangjiangting',
    ],
  },
  {
    protocol: 'sl651',
    transport: 'udp',
    variant: 'ascii',
    first: 61_100_201,
    names: ['竹溪 Zhuxi', '梅岭 Meiling'],
  },
  {
    protocol: 'viewshine',
    transport: 'udp',
    first: 202_507_000_101,
    names: ['柳林新村 3-101 Liulin', '柳林新村 3-102 Liulin', '柳林新村 3-201 Liulin'],
  },
  {
    protocol: 'joyo',
    transport: 'tcp',
    variant: 'large-meter',
    first: 320_100_001,
    names: ['青源纺织厂 Qingyuan mill', '白沙渡医院 Baishadu hospital'],
  },
  {
    protocol: 'qzy',
    transport: 'tcp',
    first: 240_335_000_101,
    secrets: { key: '6D1E0A4F93C27B58E4A1F06C2D9B7358' },
    names: ['望江小区 5-301 Wangjiang', '望江小区 5-302 Wangjiang'],
  },
  {
    protocol: 'szy206',
    transport: 'tcp',
    first: 1,
    names: ['东郊水厂 Dongjiao', '南湖灌区 Nanhu'],
  },
  {
    protocol: 'szy206',
    transport: 'udp',
    variant: 'slt427-2021',
    first: 3,
    names: ['西山电厂 Xishan'],
  },
  {
    protocol: 'geohazard',
    transport: 'mqtt',
    first: 520_301,
    secrets: { key: 'demo-key-of-the-slopes' },
    names: ['老鹰岩滑坡 Laoyingyan', '黄泥沟 Huangnigou'],
  },
  { protocol: 'geohazard', transport: 'coap', first: 520_311, names: ['滚石坡 Gunshipo'] },
  { protocol: 'slz388', transport: 'tcp', first: 1, names: ['上游分中心 Upstream centre'] },
  {
    protocol: 'alert2',
    transport: 'tcp',
    first: 4401,
    secrets: { key: 'passphrase:demo' },
    names: ['Alder Creek', 'Miller Ford', 'Two Rocks'],
  },
  { protocol: 'adap', transport: 'poll', first: 1, names: ['Pegel Mühlengrund'] },
  {
    protocol: 'gers',
    transport: 'udp',
    first: 861_000_000_000_001,
    secrets: { key: 'demo-key-of-gers' },
    names: ['滨江花园 1-101 Binjiang', '滨江花园 1-102 Binjiang'],
  },
  {
    protocol: 'cuwa',
    transport: 'tcp',
    first: 4_201_000_000_000_001,
    secrets: { key: 'demo-key-of-cuwa' },
    names: ['东湖新村 3-201 Donghu', '东湖新村 3-202 Donghu'],
  },
  {
    protocol: 'sl651',
    transport: 'tcp',
    profile: 'soil',
    reportIntervalS: 6 * 3600,
    first: 61_100_301,
    names: ['麦田坝 Maitianba'],
  },
  {
    protocol: 'sl651',
    transport: 'tcp',
    profile: 'henan-rain',
    first: 1_101_020_001,
    names: ['上湾村 Shangwan'],
  },
  {
    protocol: 'sl651',
    transport: 'tcp',
    profile: 'henan-broadcast',
    first: 1_801_020_001,
    names: ['下湾村 Xiawan'],
  },
  { protocol: 'slt812', transport: 'tcp', first: 261_100_401, names: ['东闸 Dongzha'] },
  {
    protocol: 'slt812',
    transport: 'udp',
    variant: 'format-2',
    first: 261_100_402,
    names: ['西闸 Xizha'],
  },
];
