using System.Formats.Tar;

namespace NonLife.Data;

/// <summary>Tells named pipes and devices from files. A rename would replace one, in place of writing to it.</summary>
internal static class SpecialFiles
{
    private const int MostLinks = 40;

    public static bool IsDevice(string path)
    {
        FileSystemInfo file = new FileInfo(path);
        for (var links = 0; links < MostLinks; links++)
        {
            // Standard output may be redirected to a plain file, which must still not be replaced.
            if (IsSystemName(file.FullName))
            {
                return true;
            }

            if (file.LinkTarget is null)
            {
                return !OperatingSystem.IsWindows()
                    && file is FileInfo { Exists: true, Length: 0 }
                    && IsPipeOrDevice(file.FullName);
            }

            file = file.ResolveLinkTarget(returnFinalTarget: false)!;
        }

        return false;
    }

    private static bool IsSystemName(string path) =>
        path.StartsWith(@"\\.\", StringComparison.Ordinal)
        || path.Split('/') is ["", "dev", _] or ["", "dev", "fd", _] or ["", "proc", _, "fd", _];

    /// <summary>Opening a pipe would wait for its reader, and only the runtime's tar writer tells a file's type without doing so.</summary>
    private static bool IsPipeOrDevice(string emptyFile)
    {
        using var archive = new MemoryStream();
        try
        {
            using var writer = new TarWriter(archive, leaveOpen: true);
            writer.WriteEntry(emptyFile, "file");
        }
        catch (UnauthorizedAccessException)
        {
            // Only a plain file is opened.
            return false;
        }

        archive.Position = 0;
        using var reader = new TarReader(archive);
        return reader.GetNextEntry()?.EntryType is TarEntryType.Fifo or TarEntryType.CharacterDevice or TarEntryType.BlockDevice;
    }
}
