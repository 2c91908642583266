using System.Collections;
using System.Diagnostics.CodeAnalysis;
using System.Text;
using System.Text.Json;
using NonLife.Data;
using NonLife.Numerics;

namespace NonLife.JsonForms;

/// <summary>A result as one JSON object. A long list can be most of a job's time, so runs of its items are written in parallel.</summary>
[RequiresUnreferencedCode(ResultJson.NeedsReflection)]
[RequiresDynamicCode(ResultJson.NeedsReflection)]
internal sealed class ResultDocument
{
    private const int RunItems = 1024;
    private readonly List<ReadOnlyMemory<byte>> pieces = [];

    /// <summary>The object has the properties of all the parts.</summary>
    public ResultDocument(IEnumerable<object> parts, Execution execution)
    {
        foreach (var part in parts)
        {
            foreach (var (name, value) in ResultJson.Properties(part))
            {
                pieces.Add(Encoding.UTF8.GetBytes(pieces.Count == 0 ? "{\n" : ",\n"));
                Add(name, value, execution);
            }
        }

        pieces.Add("\n}\n"u8.ToArray());
    }

    public void WriteTo(TextWriter output)
    {
        output.Flush();
        foreach (var piece in pieces)
        {
            if (output is StreamWriter { Encoding: UTF8Encoding } writer)
            {
                writer.BaseStream.Write(piece.Span);
            }
            else
            {
                output.Write(Encoding.UTF8.GetString(piece.Span));
            }
        }
    }

    /// <summary>The property's lines, indented as they are within the object.</summary>
    private static ReadOnlyMemory<byte> Lines(string name, object? value) =>
        JsonSerializer.SerializeToUtf8Bytes(new Dictionary<string, object?> { [name] = value }, ResultJson.Options).AsMemory()[
            2..^2
        ];

    private void Add(string name, object? value, Execution execution)
    {
        var runs = value is IEnumerable<object> items and not IDictionary ? items.Chunk(RunItems).ToArray() : [];
        if (runs.Length < 2)
        {
            pieces.Add(Lines(name, runs.FirstOrDefault() ?? value));
            return;
        }

        var texts = execution.Map(runs.Length, k => Lines(name, runs[k]));
        var (opening, closing) = (texts[0].Span.IndexOf((byte)'\n'), "\n  ]".Length);
        pieces.Add(texts[0][..^closing]);
        pieces.AddRange(texts.Skip(1).SelectMany(text => new[] { ","u8.ToArray(), text[opening..^closing] }));
        pieces.Add(texts[0][^closing..]);
    }
}
