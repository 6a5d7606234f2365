/** How a source's files are reached, as its user chose. It never holds a secret. */
export interface SourceAccess {
  /** The user agrees to pay for S3 requests and transfer. */
  requesterPays?: boolean;
  /** S3 requests never carry credentials. */
  unsigned?: boolean;
  /** An S3 server other than Amazon's. */
  endpoint?: string;
  /** It was added by someone who may use neither this machine's files nor private addresses. */
  publicOnly?: boolean;
}

/** How one file is reached: the source's choices, and what follows from the catalog that named it. */
export interface Access extends SourceAccess {
  /** Where that catalog lies, unless on this machine. It can name no local file, nor a public one a private address. */
  listedOn?: "public" | "private";
  /** Planetary Computer gives the token. */
  planetaryComputer?: boolean;
  /** The document that gave the address with a query, and is read again for a fresh one. */
  signedIn?: string;
  /** Where that document's own address had a query too: the links, without theirs, that lead to it from `signedIn`. */
  signedVia?: string[];
}
