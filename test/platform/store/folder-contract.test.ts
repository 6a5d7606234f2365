import { openFolderStore } from "../../../src/platform/store/folder.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { testStoreContract } from "../../support/store-contract.ts";

testStoreContract(() => openFolderStore(scratchFolder()));
