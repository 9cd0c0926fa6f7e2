export const PAYLOAD_HELP = `
Payloads:
  (nothing)  true  false  "text"  42  1.5  /a/scope
  uint32:42  float:1.5  bytes:00ff    a value of any fundamental schema
  -  #P"file"                         text from stdin or a file; append :ENCODING, or :binary for bytes
  pb:.package.Type:{field: value}     a protobuf message; or pb:.Type:#P"file", or pb:.Type:-`;
