export interface ByteRange {
  offset: number;
  length: number;
}

export interface StoredFile {
  key: string;
  modified: Date;
  size: number;
}

export interface PutHints {
  /** The file will not be read soon, so it is not worth a place in any cache. */
  cold?: boolean;
}

/** Where pixels are kept. A key is a relative path with `/`, and is written once. */
export interface TileStore {
  /** Stores the chunks as one file. It is durable when this resolves, and is never seen in part. */
  put(key: string, chunks: Uint8Array[], hints?: PutHints): Promise<void>;
  /** Rejects with a `DamageError` if the file is missing, or ends before the range does. */
  get(key: string, range?: ByteRange): Promise<Uint8Array>;
  /** The files under a folder such as `layers/abc/`, or all of them for an empty prefix. */
  list(prefix: string): AsyncIterable<StoredFile>;
  /** A key that is already gone is no fault. */
  remove(keys: string[]): Promise<void>;
}
