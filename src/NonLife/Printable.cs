using Microsoft.FSharp.Core;

namespace NonLife;

/// <summary>A result or model whose text is a summary in tables. F# Interactive shows that text, and not every property.</summary>
[StructuredFormatDisplay("\n{Display}")]
public abstract class Printable
{
    internal Printable() { }

    internal string? Display => ToString();
}
