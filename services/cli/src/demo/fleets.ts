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
];
