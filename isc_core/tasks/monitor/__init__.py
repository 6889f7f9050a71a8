"""Reports what an express lane's detectors and toll log measured. It fits no traffic model."""
