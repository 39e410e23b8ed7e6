import { createHash } from 'node:crypto';
import type { NamedOption } from 'coap-packet';
import { LRUCache } from 'lru-cache';
import type { Reception } from '../../reception.ts';
import type { Caller } from '../messages/doorkeeper.ts';
import {
  Code,
  EXCHANGE_LIFETIME_MS,
  failure,
  numberOf,
  numberOption,
  type Request,
  type Response,
} from './message.ts';

/** RFC 7959, 2.2. */
export interface Block {
  number: number;
  hasMore: boolean;
  size: number;
}

export const MAX_BLOCK_SIZE = 1024;
const MAX_TRANSFERS = 50_000;
const TRANSFERS = { maxSize: MAX_TRANSFERS, sizeCalculation: () => 1, ttl: EXCHANGE_LIFETIME_MS };

export function blockOf(request: Request, name: 'Block1' | 'Block2'): Block | undefined {
  const value = numberOf(request, name);
  if (value === undefined) return undefined;
  return { number: Math.floor(value / 16), hasMore: (value & 8) !== 0, size: 16 << (value & 7) };
}

export function blockOption(name: 'Block1' | 'Block2', block: Block): NamedOption {
  return numberOption(
    name,
    block.number * 16 + (block.hasMore ? 8 : 0) + Math.log2(block.size / 16),
  );
}

export interface Upload {
  /** As of the first block. Clients may change their token from block to block. */
  caller: Caller;
  blocks: Buffer[];
  size: number;
}

/** RFC 7959, 2.5: payloads that come in blocks. 2.31 says only "go on": nothing is stored yet. */
export class Uploads {
  private readonly open: LRUCache<string, Upload>;

  constructor(
    private readonly reception: Reception,
    private readonly maxBytes: number,
  ) {
    this.open = new LRUCache({
      ...TRANSFERS,
      ttlAutopurge: true,
      updateAgeOnGet: true,
      dispose: (upload, _, reason) => {
        reception.core.switchboard.hold(-upload.size);
        if (reason !== 'delete') reception.count('upload_abandoned');
      },
    });
  }

  begin(key: string, caller: Caller): void {
    this.open.set(key, { caller, blocks: [], size: 0 });
  }

  /** The whole upload after its last block, and until then the response to the block. */
  add(key: string, request: Request, block: Block): Upload | Response {
    const { payload } = request;
    const upload = this.open.get(key);
    const start = block.number * block.size;
    const goOn = { code: Code.continue, options: [blockOption('Block1', block)] };

    const isLastAgain =
      upload?.size === start + payload.length && upload.blocks.at(-1)?.equals(payload);
    if (block.hasMore && isLastAgain) return goOn;
    if (upload?.size !== start) {
      return failure(
        Code.incomplete,
        `expected the block at byte ${upload?.size ?? 0}, found ${start}`,
      );
    }

    const refusal = this.refusalOf(request, block);
    if (refusal || !block.hasMore) this.open.delete(key);
    if (refusal) return refusal;

    upload.blocks.push(payload);
    if (!block.hasMore) return upload;
    upload.size += payload.length;
    return goOn;
  }

  private refusalOf(request: Request, block: Block): Response | undefined {
    const { length } = request.payload;
    const { maxBytes, reception } = this;

    if (Math.max(numberOf(request, 'Size1') ?? 0, block.number * block.size + length) > maxBytes) {
      reception.count('too_large');
      const text = `expected at most ${maxBytes} bytes, found more`;
      return failure(Code.tooLarge, text, [numberOption('Size1', maxBytes)]);
    }
    if (block.hasMore && length !== block.size) {
      return failure(Code.badRequest, `expected a block of ${block.size} bytes, found ${length}`);
    }
    const hasRoom = !block.hasMore || reception.core.switchboard.hold(length);
    return hasRoom ? undefined : failure(Code.unavailable, 'there is no room for another upload');
  }
}

/** RFC 7959, 2.4: responses that leave in blocks. */
export class Downloads {
  private readonly open = new LRUCache<string, { response: Response; tag: Buffer }>({
    ...TRANSFERS,
    ttlAutopurge: true,
    updateAgeOnGet: true,
  });

  has(key: string): boolean {
    return this.open.has(key);
  }

  /** The response itself if it fits, and otherwise the block that was asked for. */
  begin(key: string, response: Response, asked: Block | undefined): Response {
    const { payload = Buffer.alloc(0) } = response;
    this.open.delete(key);
    if (!asked?.number && payload.length <= (asked?.size ?? MAX_BLOCK_SIZE)) return response;

    const tag = createHash('sha256').update(payload).digest().subarray(0, 4);
    this.open.set(key, { response, tag });
    return this.next(key, asked ?? { number: 0, hasMore: false, size: MAX_BLOCK_SIZE });
  }

  next(key: string, { number, size }: Block): Response {
    const download = this.open.get(key);
    const whole = download?.response.payload;
    const start = number * size;
    if (!download || !whole || start >= whole.length) {
      return failure(Code.badOption, `there is no block ${number} to fetch`);
    }

    const { code, options = [] } = download.response;
    return {
      code,
      options: [
        ...options,
        { name: 'ETag', value: download.tag },
        blockOption('Block2', { number, size, hasMore: start + size < whole.length }),
        numberOption('Size2', whole.length),
      ],
      payload: whole.subarray(start, start + size),
    };
  }
}
