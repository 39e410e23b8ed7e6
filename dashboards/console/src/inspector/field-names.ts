import { t } from '../preferences.ts';

/** The Chinese standards' own terms for the fields that most frames have. */
const CHINESE: Readonly<Record<string, string>> = {
  address: '地址域',
  'body mark': '报文起始符',
  centre: '中心站地址',
  channel: '通道',
  checksum: '校验和',
  class: '遥测站分类码',
  control: '控制域',
  CRC: '校验码',
  data: '数据域',
  'direction and length': '上下行标识及长度',
  'end mark': '结束符',
  function: '功能码',
  identifier: '标识符',
  length: '长度',
  'manual entry': '人工置数',
  'new password': '新密码',
  'observation time': '观测时间',
  packet: '包总数及序列号',
  'part of the body': '正文分包',
  password: '密码',
  'send time': '发报时间',
  serial: '流水号',
  'start mark': '帧起始符',
  station: '遥测站地址',
  'status word': '状态字',
  time: '时间',
  'time step': '时间步长码',
  unused: '未使用',
  version: '版本',
};

export function fieldLabel(name: string): string {
  return t(name, Object.hasOwn(CHINESE, name) ? (CHINESE[name] as string) : name);
}
